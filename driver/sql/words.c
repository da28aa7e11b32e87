#include "sql/words.h"

#include "platform/mutex.h"

/* ALWAYS reaches back to MySQL 5.6 and MariaDB 10.1. */
#define ALWAYS 0
#define NEVER UINT32_MAX

/*
 * A name that one server lacks, or has dropped, may be a stored function there, and stored
 * functions can write. So where a version is in doubt it is set late.
 */
const struct sql_word_group sql_word_groups[] = {
    /* Reserved words. */
    {WORD_HARMLESS, ALWAYS, ALWAYS,
     "all and as between bigint binary both by case char character dec decimal default distinct "
     "distinctrow div double else exists float high_priority in index int "
     "integer interval join key leading like match mediumint not numeric on or partition real "
     "regexp rlike select set smallint sql_big_result sql_small_result straight_join then tinyint "
     "trailing union using values varbinary varchar when xor"},
    /* Numbers. */
    {WORD_HARMLESS, ALWAYS, ALWAYS,
     "abs acos asin atan atan2 avg bit_count ceil ceiling conv cos cot crc32 degrees exp floor ln "
     "log log10 log2 mod pi pow power radians rand round sign sin sqrt tan truncate"},
    /* Text. */
    {WORD_HARMLESS, ALWAYS, ALWAYS,
     "aes_decrypt aes_encrypt ascii bin bit_length char_length character_length charset "
     "coercibility collation compress concat concat_ws convert elt export_set extractvalue field "
     "find_in_set format from_base64 hex instr lcase left length locate lower lpad ltrim make_set "
     "oct octet_length ord quote repeat reverse right rpad rtrim sha2 soundex space "
     "strcmp substring_index to_base64 ucase uncompress uncompressed_length unhex updatexml upper "
     "weight_string"},
    /* Dates and times. */
    {WORD_HARMLESS, ALWAYS, ALWAYS,
     "addtime convert_tz current_date current_time current_timestamp date datediff day "
     "dayname dayofmonth dayofweek dayofyear from_days from_unixtime get_format hour last_day "
     "localtime localtimestamp makedate maketime microsecond minute month monthname period_add "
     "period_diff quarter sec_to_time second str_to_date subtime time time_format time_to_sec "
     "timediff timestamp timestampadd timestampdiff to_days to_seconds unix_timestamp utc_date "
     "utc_time utc_timestamp week weekday weekofyear year yearweek"},
    /* The rest. */
    {WORD_HARMLESS, ALWAYS, ALWAYS,
     "benchmark coalesce database datetime greatest if ifnull inet6_aton inet6_ntoa inet_aton "
     "inet_ntoa is_ipv4 is_ipv4_compat is_ipv4_mapped is_ipv6 isnull least name_const nchar nullif "
     "row schema sleep uuid"},
    /* Geometry. */
    {WORD_HARMLESS, ALWAYS, ALWAYS,
     "mbrcontains mbrdisjoint mbrintersects mbroverlaps mbrtouches mbrwithin st_area st_asbinary "
     "st_astext st_aswkb st_aswkt st_buffer st_centroid st_contains st_crosses st_difference "
     "st_dimension st_disjoint st_distance st_endpoint st_envelope st_equals st_exteriorring "
     "st_geomcollfromtext st_geomcollfromwkb st_geometrycollectionfromtext "
     "st_geometrycollectionfromwkb st_geometryfromtext st_geometryfromwkb st_geometryn "
     "st_geometrytype st_geomfromtext st_geomfromwkb st_interiorringn st_intersection "
     "st_intersects st_isclosed st_isempty st_issimple st_length st_linefromtext st_linefromwkb "
     "st_linestringfromtext st_linestringfromwkb st_numgeometries st_numinteriorrings "
     "st_numpoints st_overlaps st_pointfromtext st_pointfromwkb st_pointn st_polyfromtext "
     "st_polyfromwkb st_polygonfromtext st_polygonfromwkb st_srid st_startpoint st_symdifference "
     "st_touches st_union st_within st_x st_y"},
    {WORD_TIGHT_FUNCTION, ALWAYS, ALWAYS,
     "adddate bit_and bit_or bit_xor cast count curdate curtime date_add date_sub extract "
     "group_concat max mid min now position std stddev stddev_pop stddev_samp subdate substr "
     "substring sum sysdate trim var_pop var_samp variance"},

    /* Both, from some version. */
    {WORD_HARMLESS, 50709, 100207,
     "json_array json_array_append json_array_insert json_contains json_contains_path json_depth "
     "json_extract json_insert json_keys json_length json_merge json_object json_quote json_remove "
     "json_replace json_search json_set json_type json_unquote json_valid st_asgeojson "
     "st_convexhull st_geomfromgeojson st_mlinefromtext st_mlinefromwkb st_mpointfromtext "
     "st_mpointfromwkb st_mpolyfromtext st_mpolyfromwkb st_multilinestringfromtext "
     "st_multilinestringfromwkb st_multipointfromtext st_multipointfromwkb "
     "st_multipolygonfromtext st_multipolygonfromwkb"},
    {WORD_HARMLESS, 50722, 100600, "json_merge_patch json_merge_preserve st_distance_sphere"},
    {WORD_HARMLESS, 50722, 101103, "json_pretty mbrequals random_bytes"},
    {WORD_TIGHT_FUNCTION, 50722, 100500, "json_arrayagg json_objectagg"},
    {WORD_HARMLESS, 50709, 120000,
     "mbrcoveredby st_geohash st_isvalid st_latfromgeohash st_longfromgeohash "
     "st_pointfromgeohash st_simplify st_validate"},
    {WORD_HARMLESS, 80011, ALWAYS, "regexp_instr regexp_replace regexp_substr"},
    {WORD_TIGHT_FUNCTION, 80011, 100207,
     "cume_dist dense_rank first_value lag last_value lead nth_value ntile percent_rank rank "
     "row_number"},
    {WORD_HARMLESS, 80021, 100207, "json_value"},
    {WORD_HARMLESS, 80017, 110100, "json_overlaps json_schema_valid"},
    {WORD_HARMLESS, 80024, 120000, "format_bytes format_pico_time"},
    {WORD_TIGHT_FUNCTION, 80024, 120000, "st_collect"},
    {WORD_HARMLESS, 80031, 100300, "except intersect"},

    /* MySQL 9.6 moved these to a component, which is not installed unless asked for. */
    {WORD_DROPPED_HASH, ALWAYS, ALWAYS, "md5 sha sha1"},

    {WORD_ONCE_TIGHT, ALWAYS, ALWAYS, "date_format"},
    {WORD_ONCE_TIGHT, NEVER, ALWAYS, "decode"},
    {WORD_ONCE_TIGHT, NEVER, 101100, "add_months"},

    /* MariaDB has these too, but given other arguments it looks for a stored function. */
    {WORD_HARMLESS, ALWAYS, NEVER,
     "geometrycollection linestring multilinestring multipoint multipolygon point polygon"},
    {WORD_HARMLESS, 80011, NEVER, "json_table"},

    /* MySQL alone. */
    {WORD_HARMLESS, 50722, NEVER,
     "any_value gtid_subset gtid_subtract json_storage_size mbrcovers st_buffer_strategy "
     "st_makeenvelope st_numinteriorring validate_password_strength"},
    {WORD_HARMLESS, 80024, NEVER,
     "bin_to_uuid geomcollection grouping is_uuid json_schema_validation_report json_storage_free "
     "of regexp_like st_frechetdistance st_hausdorffdistance st_latitude st_lineinterpolatepoint "
     "st_lineinterpolatepoints st_longitude st_pointatdistance st_swapxy st_transform "
     "statement_digest statement_digest_text uuid_to_bin"},
    {WORD_HARMLESS, 90000, NEVER,
     "from_vector string_to_vector to_vector vector_dim vector_to_string"},

    /* MariaDB alone, with what MySQL 8 dropped. */
    {WORD_HARMLESS, NEVER, ALWAYS,
     "area asbinary astext aswkb aswkt centroid column_add column_check column_create "
     "column_delete column_exists column_get column_json column_list contains crosses "
     "decode_histogram dimension disjoint encode encrypt endpoint envelope equals exteriorring "
     "geometryfromtext geometryfromwkb geometryn geometrytype geomfromtext geomfromwkb glength "
     "interiorringn intersects isclosed isempty issimple linefromtext mbrequal numgeometries "
     "numinteriorrings numpoints old_password password pointfromtext pointn polyfromtext "
     "polygonfromtext srid startpoint touches x y"},
    {WORD_HARMLESS, NEVER, 100307,
     "chr json_compact json_detailed json_exists json_loose json_query lengthb nvl nvl2 "
     "st_boundary st_isring st_pointonsurface st_relate"},
    {WORD_TIGHT_FUNCTION, NEVER, 100307, "median percentile_cont percentile_disc"},
    {WORD_HARMLESS, NEVER, 101100,
     "crc32c json_equals json_normalize natural_sort_key rownum sformat sys_guid "
     "to_char"},
    {WORD_HARMLESS, NEVER, 110400,
     "json_array_intersect json_key_value json_object_filter_keys json_object_to_array kdf"},
    {WORD_HARMLESS, NEVER, 110800,
     "uuid_v4 uuid_v7 vec_distance vec_distance_cosine vec_distance_euclidean vec_fromtext "
     "vec_totext"},

    /* Each server or session has its own answer. */
    {WORD_SESSION_FUNCTION, ALWAYS, ALWAYS,
     "connection_id load_file master_pos_wait session_user system_user user uuid_short version"},
    {WORD_SESSION_FUNCTION, 50709, NEVER, "wait_for_executed_gtid_set"},
    {WORD_SESSION_FUNCTION, 80026, NEVER,
     "icu_version ps_current_thread_id ps_thread_id roles_graphml source_pos_wait"},
    {WORD_SESSION_FUNCTION, NEVER, ALWAYS, "binlog_gtid_pos master_gtid_wait"},
    {WORD_SESSION_KEYWORD, ALWAYS, ALWAYS, "current_user sql_calc_found_rows"},
    {WORD_SESSION_KEYWORD, 80011, ALWAYS, "current_role"},
    {WORD_SYSTEM_SCHEMA, NEVER, NEVER, "information_schema mysql performance_schema sys"},
    {WORD_OUTCOME_FUNCTION, ALWAYS, ALWAYS, "found_rows row_count"},
    {WORD_LAST_INSERT_ID, ALWAYS, ALWAYS, "last_insert_id"},

    /* More than a read. */
    {WORD_EFFECT_FUNCTION, ALWAYS, ALWAYS, "is_free_lock is_used_lock"},
    {WORD_SEQUENCE_FUNCTION, NEVER, 100300, "lastval nextval setval"},
    {WORD_GET_LOCK, ALWAYS, ALWAYS, "get_lock"},
    {WORD_RELEASE_LOCK, ALWAYS, ALWAYS, "release_lock"},
    {WORD_RELEASE_ALL_LOCKS, 50709, 100502, "release_all_locks"},
    {WORD_CHANGE, ALWAYS, ALWAYS, "delete insert replace update"},
    {WORD_INTO, ALWAYS, ALWAYS, "into"},
    {WORD_LOCK, ALWAYS, ALWAYS, "lock"},
    {WORD_FOR, ALWAYS, ALWAYS, "for"},
    {WORD_RETURNING, NEVER, ALWAYS, "returning"},
    {WORD_CLAUSE, ALWAYS, ALWAYS, "from group having limit where"},
};

const size_t sql_word_group_count = COUNT_OF(sql_word_groups);

enum {
    SLOT_COUNT = 2048, /* a power of two, about four times the number of words */
    WORD_MAX_SIZE = 32,
    MYSQL_WITHOUT_OLD_HASHES = 90600,
};

struct slot {
    const char *name;
    uint8_t size;
    uint8_t group;
};

static struct slot slots[SLOT_COUNT];
static struct once slots_once;

static bool slot_holds(const struct slot *slot, struct span word)
{
    return span_equals_any_case((struct span){slot->name, slot->size}, word);
}

/* The slot that holds `word`, or the empty one where it belongs. */
static struct slot *slot_for(struct span word)
{
    size_t hash = 0;
    for (size_t i = 0; i < word.size; i++)
        hash = hash * 33 + ((uint8_t)word.data[i] | 0x20U);
    while (slots[hash % SLOT_COUNT].name && !slot_holds(&slots[hash % SLOT_COUNT], word))
        hash++;
    return &slots[hash % SLOT_COUNT];
}

static void fill_slots(void)
{
    for (size_t group = 0; group < sql_word_group_count; group++) {
        struct span names = span_of(sql_word_groups[group].names);
        for (struct span word; span_next_item(&names, ' ', &word);)
            *slot_for(word) = (struct slot){word.data, (uint8_t)word.size, (uint8_t)group};
    }
}

const struct sql_word_group *sql_word_find(struct span word)
{
    if (word.size > WORD_MAX_SIZE)
        return NULL;
    once_run(&slots_once, fill_slots);
    const struct slot *slot = slot_for(word);
    return slot->name ? &sql_word_groups[slot->group] : NULL;
}

bool sql_word_is_built_in(const struct sql_word_group *group, struct sql_mode mode)
{
    if (group->role == WORD_DROPPED_HASH && !mode.is_mariadb)
        return mode.version > 0 && mode.version < MYSQL_WITHOUT_OLD_HASHES;
    if (mode.version == 0)
        return group->since_mysql == ALWAYS && group->since_mariadb == ALWAYS;
    return mode.version >= (mode.is_mariadb ? group->since_mariadb : group->since_mysql);
}

bool sql_word_minds_space(const struct sql_word_group *group, struct sql_mode mode)
{
    if (group->role != WORD_ONCE_TIGHT)
        return group->role == WORD_TIGHT_FUNCTION || group->role == WORD_SESSION_FUNCTION;
    /* Each series changed in a patch release of its own; these are known to have. */
    bool has_changed = mode.version >= 110400 || (mode.version >= 101118 && mode.version < 110000);
    return mode.version == 0 || (mode.is_mariadb && !has_changed);
}
