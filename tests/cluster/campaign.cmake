add_subdirectory(cluster/campaign)
