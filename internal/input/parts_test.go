package input

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

func writeArray(t *testing.T, name string, values ...float64) string {
	t.Helper()
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': True, 'shape': (3, %d), }\n", len(values)/3)
	file := append([]byte("\x93NUMPY\x01\x00"), byte(len(header)), 0)
	if err := os.WriteFile(name, append(append(file, header...), block.Bytes(values)...), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestManyFilesAreOneMatrix(t *testing.T) {
	t.Chdir(t.TempDir())
	o := Options{Y: write(t, "y.csv", "id,v|c,3|b,2|a,1")}
	want := map[int64]string{}
	for i := range int64(100) {
		if i%2 == 0 {
			o.Data = append(o.Data, write(t, fmt.Sprint(i, ".csv"), fmt.Sprintf("id,g%d,h%[1]d|a,%[1]d,4|b,2,5|c,3,6", i)))
			want[2*i], want[2*i+1] = fmt.Sprintf("g%d[%[1]d 2 3]", i), fmt.Sprintf("h%d[4 5 6]", i)
		} else {
			o.Data = append(o.Data, writeArray(t, fmt.Sprint(i, ".npy"), float64(i), 2, 3, 4, 5, 6))
			want[2*i], want[2*i+1] = fmt.Sprintf("x%d[%d 2 3]", 2*i, i), fmt.Sprintf("x%d[4 5 6]", 2*i+1)
		}
	}
	before, _ := os.ReadDir("/dev/fd")
	d, err := Open(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	if after, _ := os.ReadDir("/dev/fd"); len(after) > len(before)+mostOpenParts {
		t.Errorf("%d files are open", len(after)-len(before))
	}
	if got := read(t, d.Matrix, block.Ranges{{End: 200}}); !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	maps.DeleteFunc(want, func(index int64, _ string) bool { return index != 1 && (index < 101 || index >= 107) })
	if got := read(t, d.Matrix, block.Ranges{{Start: 1, End: 2}, {Start: 101, End: 107}}); !maps.Equal(got, want) {
		t.Errorf("a part of the columns gives %v", got)
	}

	writeArray(t, "99.npy", 1, 2, 3)
	err = d.Matrix.Read(t.Context(), block.Want{Columns: block.Ranges{{End: 200}}}, func(*block.Block) error { return nil })
	if fault.ReasonOf(err) != fault.DataChanged {
		t.Errorf("a changed file gives %v", err)
	}
}

func TestFilesMustAgree(t *testing.T) {
	t.Chdir(t.TempDir())
	first := write(t, "1.csv", "id,g,v|a,1,1|b,2,2|c,4,3")
	for second, want := range map[string]string{
		write(t, "order.csv", "id,h|a,1|c,2|b,4"):            `sample 2 is "c" in "order.csv" but "b" in "1.csv"`,
		write(t, "count.csv", "id,h|a,1|b,2"):                `"count.csv" has 2 samples`,
		write(t, "response.csv", "id,h,v|a,1,1|b,2,2|c,4,9"): `"v" differs`,
		"./1.csv":    "given twice",
		"absent.csv": `cannot open "absent.csv"`,
	} {
		if _, err := Open(t.Context(), Options{Data: []string{first, second}, Response: "v"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", second, err, want)
		}
	}
}

func TestFilesShareOneProgressBar(t *testing.T) {
	t.Chdir(t.TempDir())
	var reports string
	shares := shareProgress([]string{write(t, "a", "123456789"), write(t, "b", strings.Repeat("1", 29))},
		func(done, total int64) { reports += fmt.Sprint(done, "/", total, " ") })
	shares[0](1, 2)
	shares[1](200, 300)
	if reports != "5/40 30/40 " {
		t.Errorf("got %s", reports)
	}
}
