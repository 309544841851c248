package parser

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Collect returns the nodes of one type in a parse tree, each before those within it.
func Collect[T proto.Message](tree proto.Message) []T {
	var found []T
	if node, ok := tree.(T); ok {
		found = append(found, node)
	}
	message := tree.ProtoReflect()
	fields := message.Descriptor().Fields()
	if oneofs := message.Descriptor().Oneofs(); oneofs.Len() > 0 {
		if field := message.WhichOneof(oneofs.Get(0)); field != nil {
			found = append(found, Collect[T](message.Get(field).Message().Interface())...)
		}
		return found
	}
	for i := range fields.Len() {
		field := fields.Get(i)
		switch {
		case field.Kind() != protoreflect.MessageKind || !message.Has(field):
		case field.IsList():
			for j, list := 0, message.Get(field).List(); j < list.Len(); j++ {
				found = append(found, Collect[T](list.Get(j).Message().Interface())...)
			}
		default:
			found = append(found, Collect[T](message.Get(field).Message().Interface())...)
		}
	}
	return found
}
