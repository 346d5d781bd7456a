package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"unicode"
	"unicode/utf16"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/screend/screend/internal/wire"
)

// JSON writes a message of the API under its own field names. Unlike protojson
// it keeps 64-bit integers as numbers and spells enums as the command line does.
// Only optional fields that are unset are left out.
func JSON(w io.Writer, m proto.Message) error {
	var compact, indented bytes.Buffer
	writeMessage(&compact, m.ProtoReflect())
	if err := json.Indent(&indented, compact.Bytes(), "", "  "); err != nil {
		return err
	}
	indented.WriteByte('\n')
	_, err := indented.WriteTo(w)
	return err
}

func writeMessage(out *bytes.Buffer, m protoreflect.Message) {
	out.WriteByte('{')
	fields, separator := m.Descriptor().Fields(), ""
	for i := range fields.Len() {
		field := fields.Get(i)
		if field.HasPresence() && !m.Has(field) {
			continue
		}
		fmt.Fprintf(out, "%s%q:", separator, field.Name())
		writeValue(out, field, m.Get(field))
		separator = ","
	}
	out.WriteByte('}')
}

func writeValue(out *bytes.Buffer, field protoreflect.FieldDescriptor, value protoreflect.Value) {
	switch v := value.Interface().(type) {
	case protoreflect.List:
		out.WriteByte('[')
		for i := range v.Len() {
			if i > 0 {
				out.WriteByte(',')
			}
			writeValue(out, field, v.Get(i))
		}
		out.WriteByte(']')
	case protoreflect.Message:
		writeMessage(out, v)
	case protoreflect.EnumNumber:
		writeString(out, wire.EnumWord(field.Enum(), v))
	case string:
		writeString(out, v)
	case float64:
		if math.IsInf(v, 0) {
			writeString(out, full(v))
		} else {
			out.WriteString(full(v))
		}
	default:
		fmt.Fprint(out, v)
	}
}

// writeString also escapes the invisible characters that JSON allows, as the output may reach a terminal.
func writeString(out *bytes.Buffer, text string) {
	out.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.Write([]byte{'\\', byte(r)})
		case unicode.IsGraphic(r):
			out.WriteRune(r)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(out, `\u%04x`, unit)
			}
		}
	}
	out.WriteByte('"')
}
