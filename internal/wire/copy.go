package wire

import "google.golang.org/protobuf/proto"

// ShallowCopy is a message whose own fields can be set without touching the original. Their values are shared.
func ShallowCopy[M proto.Message](original M) M {
	twin := original.ProtoReflect().New()
	for field, value := range original.ProtoReflect().Range {
		twin.Set(field, value)
	}
	return twin.Interface().(M)
}
