import java.io.StringReader;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.sql.*;
import java.time.*;
import java.util.*;
import org.postgresql.PGConnection;

/** Uses the database in schema.sql through JDBC, and prints all that it sees. */
public class Tour {
    interface Step {
        Object run() throws Exception;
    }

    static Connection conn;

    public static void main(String[] args) throws Exception {
        try (Connection opened = DriverManager.getConnection(args[0], args[1], "")) {
            conn = opened;
            describe(conn.getMetaData());
            show("values", Tour::values);
            show("batch with generated keys", () -> insert("ann", "bo", "cy"));
            show("batch with a duplicate", () -> insert("di", "bo"));
            show("statement metadata", Tour::statementMetadata);
            show("updatable result", Tour::updatableResult);
            show("calls", Tour::calls);
            show("prepared statement after a migration", Tour::afterMigration);
            show("escapes", () -> query("SELECT {fn ucase('a')}, {fn year({d '2024-02-29'})}, {fn locate('b', 'abc')}"));
            show("copy", Tour::copy);
            show("timeout", Tour::timeout);
            conn.setAutoCommit(false);
            show("transaction", Tour::transaction);
            show("fetch size", Tour::fetchSize);
        }
    }

    static void describe(DatabaseMetaData meta) {
        show("product", () -> List.of(meta.getDatabaseProductName(), meta.getDatabaseMajorVersion(),
                meta.getMaxColumnNameLength(), meta.getDefaultTransactionIsolation(), meta.getSQLKeywords().contains("vacuum")));
        show("schemas", () -> meta.getSchemas());
        show("tables", () -> meta.getTables(null, "shop", "%", null));
        show("columns", () -> meta.getColumns(null, "shop", "%", "%"));
        show("primary keys", () -> meta.getPrimaryKeys(null, "shop", "orders"));
        show("best row identifier", () -> meta.getBestRowIdentifier(null, "shop", "customers", 0, false));
        show("imported keys", () -> meta.getImportedKeys(null, "shop", "orders"));
        show("exported keys", () -> meta.getExportedKeys(null, "shop", "customers"));
        show("indexes", () -> rows(meta.getIndexInfo(null, "shop", "orders", false, true), "CARDINALITY", "PAGES"));
        show("functions", () -> rows(meta.getFunctions(null, "shop", "%"), "FUNCTION_CAT", "SPECIFIC_NAME"));
        show("procedures", () -> rows(meta.getProcedures(null, "shop", "%"), "SPECIFIC_NAME"));
        show("function columns", () -> rows(meta.getFunctionColumns(null, "shop", "%", "%"), "SPECIFIC_NAME"));
        show("user types", () -> meta.getUDTs(null, "shop", "%", new int[] {Types.DISTINCT}));
        show("type info", () -> rows(meta.getTypeInfo()).lines().filter(row -> row.matches("(int4|varchar|state)\\|.*")).sorted().toList());
        show("table privileges", () -> meta.getTablePrivileges(null, "shop", "customers"));
    }

    /** Runs each statement often enough for the driver to prepare it and switch to binary transfer. */
    static Object values() throws SQLException {
        Object[] values = {
            true, (short) -1, 2, Long.MIN_VALUE, 0.1f, 1e300, new BigDecimal("-1234567.8900"), "it's \"é\"\\", new UUID(1, 2),
            LocalDate.of(2024, 2, 29), LocalTime.of(23, 59, 59), LocalDateTime.of(1999, 12, 31, 1, 2, 3, 4000),
            OffsetDateTime.of(2024, 2, 29, 1, 2, 3, 0, ZoneOffset.ofHours(2)), new int[] {1, 2}, new String[] {"a,b", null},
        };
        StringJoiner out = new StringJoiner("\n");
        for (Object value : values) {
            Set<String> seen = new LinkedHashSet<>();
            try (PreparedStatement select = conn.prepareStatement("SELECT ?")) {
                for (int round = 0; round < 7; round++) {
                    select.setObject(1, value);
                    ResultSet result = select.executeQuery();
                    result.next();
                    Object got = result.getObject(1);
                    seen.add(result.getMetaData().getColumnTypeName(1) + " "
                            + (got instanceof Array array ? Arrays.toString((Object[]) array.getArray()) : got));
                }
            }
            out.add(String.join(" or ", seen));
        }
        return out;
    }

    static Object insert(String... names) throws SQLException {
        String sql = "INSERT INTO shop.customers (name, credit) VALUES (?, ?)";
        try (PreparedStatement insert = conn.prepareStatement(sql, new String[] {"id"})) {
            for (String name : names) {
                insert.setString(1, name);
                insert.setDouble(2, name.length() / 4.0);
                insert.addBatch();
            }
            return Arrays.toString(insert.executeBatch()) + "\n" + rows(insert.getGeneratedKeys());
        }
    }

    static Object statementMetadata() throws SQLException {
        try (PreparedStatement select = conn.prepareStatement("SELECT id, name, credit FROM shop.customers WHERE credit > ?")) {
            StringJoiner out = new StringJoiner("\n").add(select.getParameterMetaData().getParameterTypeName(1));
            ResultSetMetaData meta = select.getMetaData();
            for (int i = 1; i <= meta.getColumnCount(); i++) {
                out.add(List.of(meta.getTableName(i), meta.getColumnName(i), meta.getColumnTypeName(i), meta.getPrecision(i),
                        meta.getScale(i), meta.isNullable(i), meta.isAutoIncrement(i)).toString());
            }
            return out;
        }
    }

    static Object updatableResult() throws SQLException {
        try (Statement select = conn.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE)) {
            ResultSet result = select.executeQuery("SELECT * FROM shop.customers ORDER BY id");
            result.last();
            result.deleteRow();
            result.first();
            result.updateString("name", "anna");
            result.updateRow();
        }
        return query("SELECT * FROM shop.customers ORDER BY id");
    }

    static Object calls() throws SQLException {
        try (CallableStatement function = conn.prepareCall("{? = call shop.twice(?)}");
                CallableStatement procedure = conn.prepareCall("CALL shop.bump(?)")) {
            function.registerOutParameter(1, Types.INTEGER);
            function.setInt(2, 21);
            function.execute();
            procedure.registerOutParameter(1, Types.INTEGER);
            procedure.setInt(1, function.getInt(1));
            procedure.execute();
            return procedure.getInt(1);
        }
    }

    /** The driver prepares the statement anew, unseen, if the server's error names the routine that it expects. */
    static Object afterMigration() throws SQLException {
        try (Statement ddl = conn.createStatement(); PreparedStatement select = conn.prepareStatement("SELECT * FROM settings")) {
            ddl.execute("CREATE TABLE settings AS SELECT 1 AS version");
            for (int round = 0; round < 7; round++) {
                select.execute();
            }
            ddl.execute("ALTER TABLE settings ADD theme text DEFAULT 'dark'");
            return rows(select.executeQuery());
        }
    }

    static Object copy() throws Exception {
        var api = conn.unwrap(PGConnection.class).getCopyAPI();
        api.copyIn("COPY shop.orders (customer, postcode, items) FROM STDIN CSV", new StringReader("1,N1,\"{tea,jam}\"\n"));
        StringWriter out = new StringWriter();
        api.copyOut("COPY (SELECT id, state, items, size FROM shop.orders) TO STDOUT", out);
        return out.toString().strip();
    }

    static Object timeout() throws SQLException {
        try (Statement sleep = conn.createStatement()) {
            sleep.setQueryTimeout(1);
            return sleep.execute("SELECT pg_sleep(60)");
        }
    }

    static Object transaction() throws SQLException {
        conn.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
        conn.setSchema("shop");
        Savepoint savepoint = conn.setSavepoint();
        String deleted = query("WITH gone AS (DELETE FROM customers RETURNING id) SELECT count(*) FROM gone");
        String ordersLeft = query("SELECT count(*) FROM orders");
        conn.rollback(savepoint);
        conn.commit();
        return List.of(conn.getTransactionIsolation(), conn.getSchema(), conn.isValid(30), deleted, ordersLeft, query("SELECT count(*) FROM orders"));
    }

    /** Row 26 fails, so the rows before it arrive only if the server computes them page by page. */
    static Object fetchSize() throws SQLException {
        int fetched = 0;
        try (Statement select = conn.createStatement()) {
            select.setFetchSize(10);
            ResultSet result = select.executeQuery("SELECT 1 / (26 - n) FROM generate_series(1, 100) n");
            while (result.next()) {
                fetched++;
                query("SELECT 1");
            }
            return fetched;
        } catch (SQLException e) {
            return fetched + " rows, then " + e.getSQLState();
        }
    }

    static String query(String sql) throws SQLException {
        try (Statement statement = conn.createStatement()) {
            return rows(statement.executeQuery(sql));
        }
    }

    /** Formats a result, without the columns that differ from one database to the next. */
    static String rows(ResultSet result, String... omitted) throws SQLException {
        StringJoiner out = new StringJoiner("\n");
        ResultSetMetaData meta = result.getMetaData();
        while (result.next()) {
            StringJoiner row = new StringJoiner("|");
            for (int i = 1; i <= meta.getColumnCount(); i++) {
                if (!List.of(omitted).contains(meta.getColumnLabel(i).toUpperCase(Locale.ROOT))) {
                    row.add(Objects.toString(result.getString(i), ""));
                }
            }
            out.add(row.toString());
        }
        return out.toString();
    }

    static void show(String title, Step step) {
        System.out.println("# " + title);
        try {
            Object result = step.run();
            System.out.println(result instanceof ResultSet set ? rows(set) : result);
        } catch (SQLException e) {
            SQLException cause = Objects.requireNonNullElse(e.getNextException(), e);
            System.out.println(cause.getSQLState() + " " + cause.getMessage());
        } catch (Exception e) {
            throw new IllegalStateException(title, e);
        }
    }
}
