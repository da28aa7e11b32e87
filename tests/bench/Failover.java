import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;

/** Usage: Failover URL SQL. Holds the dialogue that faults.c describes, through JDBC. */
public class Failover {
    /**
     * Loads and runs the connector's code for failures, so that it is not timed cold. The hosts go
     * by other names here, to keep them off the connector's blacklist.
     */
    static void warmUp(String url, String sql) throws SQLException {
        for (int round = 0; round < 20; round++) {
            try (Connection connection =
                     DriverManager.getConnection(url.replace("127.0.0.1", "localhost"))) {
                Statement statement = connection.createStatement();
                succeeds(statement, "KILL CONNECTION_ID()");
                for (int i = 0; i < 50; i++)
                    succeeds(statement, sql);
            }
        }
    }

    static boolean succeeds(Statement statement, String sql) {
        try {
            statement.execute(sql);
            return true;
        } catch (SQLException error) {
            return false;
        }
    }

    public static void main(String[] arguments) throws Exception {
        String url = arguments[0];
        String sql = arguments[1];
        warmUp(url, sql);
        Connection connection = DriverManager.getConnection(url);
        connection.createStatement().execute(sql);
        Statement statement = connection.createStatement();
        System.out.println("ready");
        if (System.in.read() < 0)
            return;
        while (!succeeds(statement, sql)) {
            System.out.println("error");
            Thread.sleep(1);
            statement = connection.createStatement();
        }
        System.out.println(System.nanoTime() / 1000);
    }
}
