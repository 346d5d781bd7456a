package text

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/formattest"
	"github.com/screend/screend/internal/format/source"
)

// content is a file with its matrix read out.
type content struct {
	*source.File
	names   []string
	columns [][]float64
}

func load(data string, request source.Request, chunkBytes int) (*content, error) {
	request.Path = "t.csv"
	r, err := newReader(request)
	if err != nil {
		return nil, err
	}
	if chunkBytes > 0 {
		r.chunkBytes = chunkBytes
	}
	file, err := r.read(context.Background(), strings.NewReader(data))
	if err != nil {
		return nil, err
	}
	return contentOf(file)
}

func contentOf(file *source.File) (*content, error) {
	c, m := &content{File: file}, file.Matrix
	if m == nil {
		return c, nil
	}
	defer m.Close()
	c.names, c.columns = make([]string, m.Columns()), make([][]float64, m.Columns())
	var mu sync.Mutex
	want := block.Want{Columns: block.Ranges{{End: m.Columns()}}, Labels: true}
	return c, m.Read(context.Background(), want, func(b *block.Block) error {
		mu.Lock()
		defer mu.Unlock()
		for i, column := range block.AppendColumns(nil, b, m.Samples()) {
			j := int(b.FirstIndex) + i
			c.names[j], c.columns[j] = block.Name(b, i), append([]float64(nil), block.View[float64](column.Data)...)
		}
		return block.Validate(b, m.Samples())
	})
}

// String gives, for example, "ids[s1 s2] a[1 2] +y[3 4]", with "+" before taken columns.
func (c *content) String() string {
	var parts []string
	if c.RowNumbers {
		parts = append(parts, fmt.Sprint("rows", c.IDs))
	} else if c.IDs != nil {
		parts = append(parts, fmt.Sprint("ids", c.IDs))
	}
	for j, name := range c.names {
		parts = append(parts, fmt.Sprint(name, c.columns[j]))
	}
	for _, v := range c.Taken {
		if v.Numbers != nil {
			parts = append(parts, fmt.Sprint("+"+v.Name, v.Numbers))
		} else {
			parts = append(parts, fmt.Sprintf("+%s%q", v.Name, v.Text))
		}
	}
	return strings.Join(parts, " ")
}

// example is a file and what it reads as, or for a bad file the parts of its message, split at "|".
type example struct {
	name, data string
	request    source.Request
	want       string
}

func checkReads(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		got, err := load(e.data, e.request, 0)
		if err != nil {
			t.Errorf("%s: %v", e.name, err)
		} else if got.String() != e.want {
			t.Errorf("%s:\n got %s\nwant %s", e.name, got, e.want)
		}
	}
}

func checkMentions(t *testing.T, name string, said any, parts string) {
	t.Helper()
	message := formattest.Spelled(said)
	for part := range strings.SplitSeq(parts, "|") {
		if !strings.Contains(message, part) {
			t.Errorf("%s: %q is not in: %s", name, part, message)
		}
	}
}

func sameFloat(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func list(items ...string) []string { return items }

var (
	none      source.Request
	takeY     = source.Request{Take: list("y")}
	takeAll   = source.Request{TakeAll: true}
	transpose = source.Request{FeaturesInRows: true}
)

func options(delimiter, decimal, encoding string) source.Request {
	return source.Request{Text: source.TextOptions{Delimiter: delimiter, Decimal: decimal, Encoding: encoding}}
}
