// Package mysql tests MySQL's dialect from end to end. It is memdb's own, not a supported API.
package mysql
