package wire

import (
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// Word spells a value of one of the API's enums as the command line and JSON do:
// METHOD_SCREEN_LASSO is "screen-lasso". The unspecified value stands for the first.
func Word[E protoreflect.Enum](value E) string { return EnumWord(value.Descriptor(), value.Number()) }

// EnumWord is Word for a value found by reflection.
func EnumWord(enum protoreflect.EnumDescriptor, number protoreflect.EnumNumber) string {
	values := enum.Values()
	value := values.ByNumber(max(number, 1))
	if value == nil {
		return strconv.Itoa(int(number))
	}
	prefix := strings.TrimSuffix(string(values.Get(0).Name()), "UNSPECIFIED")
	return strings.ReplaceAll(strings.ToLower(strings.TrimPrefix(string(value.Name()), prefix)), "_", "-")
}
