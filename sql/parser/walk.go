package parser

import (
	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Collect returns the nodes of one type in a parse tree, each before those within it.
func Collect[T proto.Message](tree proto.Message) (found []T) {
	walk(tree.ProtoReflect(), func(m protoreflect.Message) {
		if node, ok := m.Interface().(T); ok {
			found = append(found, node)
		}
	})
	return found
}

// Fingerprint is the same for two trees if they differ only in their locations.
func Fingerprint(tree *pg.Node) string {
	tree = proto.CloneOf(tree)
	walk(tree.ProtoReflect(), func(m protoreflect.Message) {
		if location := m.Descriptor().Fields().ByName("location"); location != nil {
			m.Clear(location)
		}
	})
	encoded, _ := proto.MarshalOptions{Deterministic: true}.Marshal(tree) // fails only on invalid UTF-8, which no parsed tree has
	return string(encoded)
}

// walk visits m, and then the messages within it in the order of their fields.
func walk(m protoreflect.Message, visit func(protoreflect.Message)) {
	visit(m)
	if oneofs := m.Descriptor().Oneofs(); oneofs.Len() > 0 { // a Node, whose hundreds of fields need not be tried
		if field := m.WhichOneof(oneofs.Get(0)); field != nil {
			walk(m.Get(field).Message(), visit)
		}
		return
	}
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		switch field := fields.Get(i); {
		case field.Kind() != protoreflect.MessageKind || !m.Has(field):
		case field.IsList():
			list := m.Get(field).List()
			for j := range list.Len() {
				walk(list.Get(j).Message(), visit)
			}
		default:
			walk(m.Get(field).Message(), visit)
		}
	}
}
