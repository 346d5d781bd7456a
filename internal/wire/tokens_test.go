package wire_test

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/screend/screend/internal/wire"
)

func TestTokenFilesFromAnyEditor(t *testing.T) {
	want := []wire.TokenLine{{Number: 2, Token: "a", Settings: []string{"b"}}}
	for _, text := range []string{"#\na b", "\ufeff#\r\n a\tb\r\n", "#\ra b\r", "\xff\xfe#\x00\n\x00a\x00 \x00b\x00"} {
		path := filepath.Join(t.TempDir(), "tokens")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := wire.ReadTokens(path); !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}
