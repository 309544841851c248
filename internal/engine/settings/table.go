package settings

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/internal/engine/charset"
)

// ServerVersion is the release of PostgreSQL whose behaviour memdb follows.
const ServerVersion = "15.20"

// The settings that the engine treats specially.
const (
	TransactionIsolation  = "transaction_isolation"
	TransactionReadOnly   = "transaction_read_only"
	TransactionDeferrable = "transaction_deferrable"
	SessionAuthorization  = "session_authorization"
	IndexMethod           = "memdb.index_method"
	IndexLocking          = "memdb.index_locking"
)

const (
	most     = math.MaxInt32
	noEffect = "Accepted for compatibility; has no effect."
)

var isolationLevels = []string{"read committed", "read uncommitted", "repeatable read", "serializable"}

// severities are the levels of messages, from the least important.
var severities = []string{"debug5", "debug4", "debug3", "debug2", "debug1", "log", "notice", "warning", "error"}

// definitions is sorted by name, without regard to case.
var definitions = slices.SortedFunc(
	slices.Values(slices.Concat(formatSettings(), statementSettings(), serverFacts(), inertSettings())),
	func(a, b *Definition) int { return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })

var definitionNamed = func() map[string]*Definition {
	named := make(map[string]*Definition, len(definitions))
	for _, d := range definitions {
		named[strings.ToLower(d.Name)] = d
	}
	return named
}()

func formatSettings() []*Definition {
	return []*Definition{
		text("application_name", "", "The client's name in pg_stat_activity.").report().checked(checkApplication).
			applied(func(v *Values, value string) { v.Application = value }),
		choice("bytea_output", "How bytea is written.", "escape", "hex").initially("hex").
			applied(func(v *Values, value string) { v.Formats.ByteaEscape = value == "escape" }),
		text("client_encoding", "UTF8", "The client's character encoding.").report().checked(checkEncoding).
			applied(func(v *Values, value string) { v.Charset = charset.Lookup(value) }),
		choice("client_min_messages", "The least important message that the client is sent.", severities...).initially("notice").checked(checkSeverity).
			applied(func(v *Values, value string) { v.minSeverity = slices.Index(severities, value) }),
		text("DateStyle", "ISO, MDY", "How dates are written, and the order of their fields.").report().asList(false).checked(checkDateStyle).
			applied(func(v *Values, value string) { v.Formats.DateStyle, v.Formats.DateOrder, _ = strings.Cut(value, ", ") }),
		integer("extra_float_digits", 1, "", -15, 3, "Above zero, floats are written exactly; otherwise rounded.").
			applied(func(v *Values, value string) { v.Formats.ExtraFloatDigits = atoi(value) }),
		choice("IntervalStyle", "How intervals are written.", "postgres", "postgres_verbose", "sql_standard", "iso_8601").report().
			applied(func(v *Values, value string) { v.Formats.IntervalStyle = value }),
		text("TimeZone", "UTC", "The zone in which times are read and written.").report().checked(checkTimeZone).applied(applyTimeZone),
		flag("array_nulls", "on", "NULL in an array's text is a null.").fixed(),
		flag("standard_conforming_strings", "on", "A backslash in '...' is an ordinary character.").report().fixed(),
		flag("transform_null_equals", "off", "Whether = NULL means IS NULL.").fixed(),
		text("timezone_abbreviations", "Default", "The set of abbreviations of zones.").fixed(),
	}
}

func statementSettings() []*Definition {
	timeout := func(name, description string, field func(*Values) *time.Duration) *Definition {
		return integer(name, 0, "ms", 0, most, description).
			applied(func(v *Values, value string) { *field(v) = time.Duration(atoi(value)) * time.Millisecond })
	}
	enable := func(name, what string, disabled func(*Values) *bool) *Definition {
		return flag(name, "on", "Lets the planner choose "+what+".").
			applied(func(v *Values, value string) { *disabled(v) = value == "off" })
	}
	initial, _ := index.Config{}.Resolve() // the zero Config is valid
	return []*Definition{
		timeout("statement_timeout", "The longest that a statement may take.", func(v *Values) *time.Duration { return &v.StatementTimeout }),
		timeout("lock_timeout", "The longest wait for a lock.", func(v *Values) *time.Duration { return &v.LockTimeout }),
		timeout("idle_in_transaction_session_timeout", "The longest pause within a transaction.", func(v *Values) *time.Duration { return &v.IdleInTransactionTimeout }),
		timeout("idle_session_timeout", "The longest pause outside a transaction.", func(v *Values) *time.Duration { return &v.IdleTimeout }),
		enable("enable_hashjoin", "hash joins", func(v *Values) *bool { return &v.NoHashJoin }),
		enable("enable_indexscan", "index scans", func(v *Values) *bool { return &v.NoIndexScan }),
		enable("enable_nestloop", "nested loops", func(v *Values) *bool { return &v.NoNestLoop }),
		enable("enable_seqscan", "scans of whole tables", func(v *Values) *bool { return &v.NoSeqScan }),
		choice("default_"+TransactionIsolation, "The isolation level of new transactions.", isolationLevels...).
			applied(func(v *Values, value string) { v.DefaultMode.Isolation = value }),
		flag("default_"+TransactionReadOnly, "off", "Whether new transactions are read-only.").report().
			applied(func(v *Values, value string) { v.DefaultMode.ReadOnly = value == "on" }),
		flag("default_"+TransactionDeferrable, "off", "Whether new transactions are deferrable.").
			applied(func(v *Values, value string) { v.DefaultMode.Deferrable = value == "on" }),
		choice(TransactionIsolation, "This transaction's isolation level.", isolationLevels...),
		flag(TransactionReadOnly, "off", "Whether this transaction is read-only."),
		flag(TransactionDeferrable, "off", "Whether this transaction waits for a snapshot that cannot fail to serialize."),
		choice("synchronous_commit", "Whether a commit waits for its log record to be synced.", "on", "off", "local", "remote_write", "remote_apply").
			applied(func(v *Values, value string) { v.SynchronousCommit = value != "off" }),
		choice("session_replication_role", "As replica, triggers and foreign keys do not fire.", "origin", "replica", "local").
			applied(func(v *Values, value string) { v.Replica = value == "replica" }),
		flag("check_function_bodies", "on", "Whether CREATE FUNCTION checks the body."),
		text("search_path", `"$user", public`, "The schemas in which unqualified names are sought.").asList(true).checked(checkSearchPath).
			applied(func(v *Values, value string) { v.SearchPath, _ = splitNames(value) }),
		text(IndexMethod, initial.Method, "The tree of new indexes.").checked(checkIndexMethod),
		text(IndexLocking, initial.Locking, "The locking protocol of new indexes.").checked(checkIndexLocking),
		choice("memdb.dialect", "The syntax in which the client's statements are read.", "postgres", "mysql").
			applied(func(v *Values, value string) { v.MySQL = value == "mysql" }),
		text("role", "none", "The current role.").hide().checked(checkRole),
		text(SessionAuthorization, "", "The connection's user.").hide().report().checked(checkRole),
	}
}

func serverFacts() []*Definition {
	const internal, atStart = "internal", "postmaster"
	return []*Definition{
		text("server_version", ServerVersion, "The release of PostgreSQL that memdb follows.").in(internal).report(),
		integer("server_version_num", 150020, "", 150020, 150020, "server_version as a number.").in(internal),
		text("server_encoding", "UTF8", "The encoding of stored text.").in(internal).report(),
		text("lc_collate", "C", "Text sorts bytewise.").in(internal),
		text("lc_ctype", "C", "The classification of characters.").in(internal),
		flag("integer_datetimes", "on", "Times are counted in whole microseconds.").in(internal).report(),
		flag("in_hot_standby", "off", "Whether the server is a replica.").in(internal).report(),
		flag("is_superuser", "on", "memdb has no privileges to enforce.").in(internal).report().hide(),
		integer("block_size", 8192, "", 8192, 8192, "The unit of relpages.").in(internal),
		integer("max_function_args", 100, "", 100, 100, "The most arguments of a function.").in(internal),
		integer("max_identifier_length", 63, "", 63, 63, "The most bytes of a name.").in(internal),
		integer("max_index_keys", 32, "", 32, 32, "The most columns of an index.").in(internal),
		integer("max_connections", 100, "", 1, most, "The most connections at once.").in(atStart),
		integer("max_prepared_transactions", 0, "", 0, most, "There is no two-phase commit.").in(atStart),
		choice("wal_level", "The log serves only recovery.", "minimal").in(atStart),
		text("data_directory", "", "Where the log and checkpoints are kept, if anywhere.").in(atStart),
		flag("ssl", "off", "Whether the server offers TLS.").in(atStart),
	}
}

// inertSettings are those that clients set or read, and that tune or enable what memdb does not have.
func inertSettings() []*Definition {
	logLevels := slices.Concat(severities, []string{"info", "fatal", "panic"})
	inert := []*Definition{
		choice("backslash_quote", noEffect, "safe_encoding", "on", "off"),
		choice("constraint_exclusion", noEffect, "partition", "on", "off"),
		choice("default_toast_compression", noEffect, "pglz", "lz4"),
		choice("force_parallel_mode", noEffect, "off", "on", "regress"),
		choice("log_statement", noEffect, "none", "ddl", "mod", "all"),
		choice("password_encryption", noEffect, "scram-sha-256", "md5"),
		choice("plan_cache_mode", noEffect, "auto", "force_generic_plan", "force_custom_plan"),
		choice("xmlbinary", noEffect, "base64", "hex"),
		choice("xmloption", noEffect, "content", "document"),
		integer("client_connection_check_interval", 0, "ms", 0, most, noEffect),
		integer("deadlock_timeout", 1000, "ms", 1, most, noEffect),
		integer("default_statistics_target", 100, "", 1, 10000, noEffect),
		integer("effective_cache_size", 524288, "8kB", 1, most, noEffect),
		integer("effective_io_concurrency", 1, "", 0, 1000, noEffect),
		integer("from_collapse_limit", 8, "", 1, most, noEffect),
		integer("join_collapse_limit", 8, "", 1, most, noEffect),
		integer("log_min_duration_statement", -1, "ms", -1, most, noEffect),
		integer("maintenance_work_mem", 65536, "kB", 1024, most, noEffect),
		integer("max_parallel_maintenance_workers", 2, "", 0, 1024, noEffect),
		integer("max_parallel_workers", 8, "", 0, 1024, noEffect),
		integer("max_parallel_workers_per_gather", 2, "", 0, 1024, noEffect),
		integer("tcp_keepalives_count", 0, "", 0, most, noEffect),
		integer("tcp_keepalives_idle", 0, "", 0, most, noEffect),
		integer("tcp_keepalives_interval", 0, "", 0, most, noEffect),
		integer("temp_buffers", 1024, "8kB", 100, most/2, noEffect),
		integer("work_mem", 4096, "kB", 64, most, noEffect),
		cost("cpu_index_tuple_cost", "0.005"),
		cost("cpu_operator_cost", "0.0025"),
		cost("cpu_tuple_cost", "0.01"),
		cost("cursor_tuple_fraction", "0.1"),
		cost("parallel_setup_cost", "1000"),
		cost("parallel_tuple_cost", "0.1"),
		cost("random_page_cost", "4"),
		cost("seq_page_cost", "1"),
		text("default_table_access_method", "heap", noEffect),
		text("default_tablespace", "", noEffect),
		text("default_text_search_config", "pg_catalog.simple", noEffect),
		text("lc_messages", "C", noEffect),
		text("lc_monetary", "C", noEffect),
		text("lc_numeric", "C", noEffect),
		text("lc_time", "C", noEffect),
		text("restrict_nonsystem_relation_kind", "", noEffect).asList(false),
		text("temp_tablespaces", "", noEffect).asList(true),
		flag("default_with_oids", "off", noEffect).hide().fixed(),
		integer("transaction_timeout", 0, "ms", 0, most, "Dumps of later releases turn it off.").hide().fixed(),
		choice("log_min_error_statement", noEffect, logLevels...).initially("error"),
		choice("log_min_messages", noEffect, logLevels...).initially("warning"),
		flag("enable_partitionwise_aggregate", "off", noEffect),
		flag("enable_partitionwise_join", "off", noEffect),
		flag("track_io_timing", "off", noEffect),
		flag("jit", "off", noEffect),
		flag("quote_all_identifiers", "off", noEffect),
	}
	for name := range strings.FieldsSeq(`enable_bitmapscan enable_gathermerge enable_hashagg enable_incremental_sort
		enable_indexonlyscan enable_material enable_memoize enable_mergejoin enable_parallel_append enable_parallel_hash
		enable_partition_pruning enable_sort enable_tidscan escape_string_warning geqo row_security synchronize_seqscans
		track_activities track_counts`) {
		inert = append(inert, flag(name, "on", noEffect))
	}
	return inert
}
