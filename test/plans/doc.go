// Package plans pins the planner's access paths by the work that they do on a
// million rows. It is memdb's own, not a supported API.
package plans
