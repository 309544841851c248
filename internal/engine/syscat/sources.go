package syscat

// catalogSources lists the relations of pg_catalog that have rows.
func catalogSources() map[string]source {
	return map[string]source{
		"pg_namespace":   {object: each(namespaceRow)},
		"pg_class":       {object: classRow},
		"pg_attribute":   {object: attributeRows},
		"pg_attrdef":     {object: each(defaultRows)},
		"pg_index":       {object: each(indexRow)},
		"pg_constraint":  {object: constraintRows},
		"pg_trigger":     {object: each(triggerRows)},
		"pg_rewrite":     {object: each(ruleRow)},
		"pg_sequence":    {object: each(sequenceRow)},
		"pg_type":        {builtin: builtinTypeRows, object: typeRows},
		"pg_enum":        {object: each(enumRows)},
		"pg_proc":        {builtin: builtinProcRows, object: each(procRow)},
		"pg_aggregate":   {builtin: aggregateRows},
		"pg_operator":    {builtin: operatorRows},
		"pg_cast":        {builtin: castRows},
		"pg_depend":      {object: dependencyRows},
		"pg_description": {builtin: languageDescriptionRows, object: descriptionRows},
		"pg_extension":   {object: each(extensionRow)},

		"pg_am":         {live: accessMethodRows},
		"pg_opclass":    {builtin: operatorClassRows},
		"pg_opfamily":   {builtin: operatorFamilyRows},
		"pg_collation":  {builtin: collationRows},
		"pg_language":   {builtin: languageRows},
		"pg_tablespace": {builtin: tablespaceRows},
		"pg_init_privs": {builtin: initialPrivilegeRows},
		"pg_authid":     {builtin: roleRows},
		"pg_roles":      {builtin: roleRows},
		"pg_user":       {builtin: userRow},
		"pg_shadow":     {builtin: userRow},

		"pg_tables":                       {object: each(tablesRow)},
		"pg_views":                        {object: each(viewsRow)},
		"pg_matviews":                     {object: each(matviewsRow)},
		"pg_indexes":                      {object: each(indexesRow)},
		"pg_sequences":                    current(sequencesRow),
		"pg_available_extensions":         {live: availableExtensionRows},
		"pg_available_extension_versions": {live: availableExtensionRows},

		"pg_timezone_names":      resultOf("pg_timezone_names"),
		"pg_timezone_abbrevs":    resultOf("pg_timezone_abbrevs"),
		"pg_database":            {live: databaseRows},
		"pg_settings":            {live: settingRows},
		"pg_stat_activity":       {live: backendRows},
		"pg_stat_database":       {live: databaseActivityRows},
		"pg_locks":               {live: lockRows},
		"pg_prepared_statements": {live: preparedRows},
		"pg_cursors":             {live: cursorRows},

		"pg_stat_all_tables":    current(tableActivityRow),
		"pg_stat_user_tables":   current(tableActivityRow),
		"pg_statio_all_tables":  current(tableActivityRow),
		"pg_statio_user_tables": current(tableActivityRow),
		"pg_stat_all_indexes":   current(indexActivityRow),
		"pg_stat_user_indexes":  current(indexActivityRow),
		"pg_stats":              current(statisticsRows),
		"memdb_indexes":         current(treeRow),
		"memdb_index_methods":   {live: methodRows},
	}
}

// informationSources lists the relations of information_schema that have rows.
func informationSources() map[string]source {
	return map[string]source{
		"information_schema_catalog_name": {builtin: func(s *scan) { s.add(row{"catalog_name": text(s.Database)}) }},

		"enabled_roles":  {builtin: func(s *scan) { s.add(row{"role_name": text(s.host.User())}) }},
		"character_sets": {builtin: infoCharacterSet},
		"collations":     {builtin: infoCollations},
		"schemata":       {object: each(infoSchema)},

		"tables":              {object: each(infoTable)},
		"views":               {object: each(infoView)},
		"view_table_usage":    {object: each(infoViewTables)},
		"view_column_usage":   {object: each(infoViewColumns)},
		"columns":             {object: each(infoColumns)},
		"column_udt_usage":    {object: each(infoColumns)},
		"column_domain_usage": {object: each(infoDomainColumns)},
		"element_types":       {object: each(infoElementTypes)},
		"table_privileges":    {object: each(infoTablePrivileges)},
		"role_table_grants":   {object: each(infoTablePrivileges)},
		"column_privileges":   {object: each(infoColumnPrivileges)},
		"sequences":           {object: each(infoSequence)},

		"table_constraints":       {object: each(infoTableConstraints)},
		"check_constraints":       {object: infoCheckConstraints},
		"referential_constraints": {object: each(infoReferentialConstraints)},
		"key_column_usage":        {object: each(infoKeyColumns)},
		"constraint_column_usage": {object: each(infoConstraintColumns)},
		"constraint_table_usage":  {object: each(infoConstraintTables)},

		"domains":                  {object: each(infoDomain)},
		"domain_constraints":       {object: each(infoDomainConstraints)},
		"user_defined_types":       {object: each(infoCompositeType)},
		"attributes":               {object: each(infoAttributes)},
		"routines":                 {object: each(infoRoutine)},
		"parameters":               {object: each(infoParameters)},
		"triggers":                 {object: each(infoTriggers)},
		"triggered_update_columns": {object: each(infoTriggerColumns)},
	}
}
