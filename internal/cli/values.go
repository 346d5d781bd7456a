package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/screend/screend/internal/wire"
)

// parsed is a flag that stores its value itself, and whose default is told in its usage.
type parsed struct {
	kind string
	set  func(text string) error
}

func (p parsed) Set(text string) error { return p.set(text) }
func (p parsed) Type() string          { return p.kind }
func (p parsed) String() string        { return "" }

// number leaves an optional field unset unless the flag is given.
func number(field **float64) parsed {
	return parsed{"number", func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return errors.New("give a number, such as 0.25")
		}
		*field = &value
		return nil
	}}
}

// whole reads base 10 only, so that a seed or index padded with zeros is not octal.
func whole[T int32 | int64](field **T) parsed {
	return parsed{"integer", func(text string) error {
		wide, err := strconv.ParseInt(text, 10, 64)
		value := T(wide)
		if errors.Is(err, strconv.ErrRange) || int64(value) != wide {
			return errors.New("it is out of range")
		}
		if err != nil {
			return errors.New("give a whole number")
		}
		*field = &value
		return nil
	}}
}

func choice[T any](field *T, spell func(T) string, choices ...T) parsed {
	return parsed{"name", func(text string) error {
		var names []string
		for _, c := range choices {
			if names = append(names, spell(c)); spell(c) == text {
				*field = c
				return nil
			}
		}
		return fmt.Errorf("choose one of %s", strings.Join(names, ", "))
	}}
}

// enum offers every value of one of the API's enums.
func enum[E interface {
	~int32
	protoreflect.Enum
}](field *E) parsed {
	var choices []E
	for i, values := 1, (*field).Descriptor().Values(); i < values.Len(); i++ {
		choices = append(choices, E(values.Get(i).Number()))
	}
	return choice(field, wire.Word[E], choices...)
}

func valueOf[T any](optional *T) (value T) {
	if optional != nil {
		value = *optional
	}
	return value
}
