package ddl

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/txn"
)

// memdb has one role, which may do everything. Statements about owners and
// privileges are checked and accepted, so that dumps and migrations load.

func grantTag(grant bool) string {
	if grant {
		return "GRANT"
	}
	return "REVOKE"
}

func (r *runner) noPrivileges() error {
	r.notice("memdb has no privileges to enforce, so this statement changes nothing")
	return nil
}

// noRoles accepts a role as something to grant to. A password would promise a protection that it does not give.
func (r *runner) noRoles(options []*pg.Node) error {
	for _, n := range options {
		if d := n.GetDefElem(); d.Defname == "password" {
			return pgerr.Unsupported("a password for a role").At(d.Location)
		}
	}
	return r.noPrivileges()
}

func (r *runner) user() string {
	name, _ := r.host.Setting("session_authorization")
	return name
}

// noOwners accepts a change of owner. The connection's user owns everything already.
func (r *runner) noOwners(owner *pg.RoleSpec) error {
	if name := owner.GetRolename(); name != "" && name != r.user() {
		r.notice(`memdb has no privileges to enforce, so ownership by "%s" is not recorded`, name)
		return nil
	}
	return r.noPrivileges()
}

func (r *runner) alterOwner(s *pg.AlterOwnerStmt) error {
	if s.ObjectType != pg.ObjectType_OBJECT_DATABASE {
		if _, err := r.object(s.ObjectType, s.Object, txn.AccessShare); err != nil {
			return err
		}
	}
	return r.noOwners(s.Newowner)
}

func (r *runner) grant(s *pg.GrantStmt) error {
	for _, n := range s.Objects {
		var err error
		switch {
		case n.GetRangeVar() != nil:
			_, err = r.findRelation(nameOf(n.GetRangeVar()))
		case s.Objtype == pg.ObjectType_OBJECT_SCHEMA || s.Targtype == pg.GrantTargetType_ACL_TARGET_ALL_IN_SCHEMA:
			_, err = r.namespace(dotted(n)[0], txn.AccessShare)
		}
		if err != nil {
			return err
		}
	}
	return r.noPrivileges()
}
