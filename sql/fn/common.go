package fn

import (
	"slices"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// CommonType chooses the type that the branches of a construct, such as UNION,
// CASE or COALESCE, all convert to implicitly. It is text if all are unknown.
func (r *Registry) CommonType(construct string, branches []*types.Type) (*types.Type, error) {
	common, err := r.leadingType(construct, branches)
	if err != nil {
		return nil, err
	}
	for _, t := range branches {
		if !r.converts(t, common) {
			if construct == "CASE" {
				construct = "CASE/WHEN"
			}
			return nil, pgerr.New(pgerr.CannotCoerce, "%s could not convert type %s to %s", construct, t.SQLName, common.SQLName)
		}
		if common.OID == types.Record.OID && t != types.Unknown && !sameFieldTypes(t, common) {
			common = types.Record
		}
	}
	return common, nil
}

func (r *Registry) leadingType(construct string, branches []*types.Type) (*types.Type, error) {
	differs := func(t *types.Type) bool { return t.OID != branches[0].OID }
	if len(branches) > 0 && branches[0] != types.Unknown && !slices.ContainsFunc(branches, differs) {
		return branches[0], nil // the only way that a domain survives
	}
	lead := types.Unknown
	for _, t := range branches {
		switch t = t.Underlying(); {
		case t == types.Unknown || t.OID == lead.OID:
		case lead == types.Unknown:
			lead = t
		case t.Category != lead.Category:
			return nil, pgerr.New(pgerr.DatatypeMismatch, "%s types %s and %s cannot be matched", construct, lead.SQLName, t.SQLName)
		case !lead.Preferred && r.converts(lead, t) && !r.converts(t, lead):
			lead = t
		}
	}
	if lead == types.Unknown {
		return types.Text, nil
	}
	return lead, nil
}

func sameFieldTypes(a, b *types.Type) bool {
	return slices.EqualFunc(a.Fields, b.Fields, func(f, g types.Field) bool { return f.Type.OID == g.Type.OID })
}
