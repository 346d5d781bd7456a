package columnar

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
)

// part is a Parquet file that holds some of a table's rows.
type part struct {
	path  string
	keys  []key
	order string
}

// key is a folder such as site=Oslo, which gives all the rows in it a value.
type key struct{ name, value string }

func (k key) repeated(rows int) *values {
	return &values{dataType: dataType{form: chars}, rows: rows, cells: [][]byte{[]byte(k.value)}, index: make([]int32, rows)}
}

// findParts lists the Parquet files in and below a folder, with part 2 before part 10.
// Like Spark and Dask, it passes over names that start with "_" or ".".
func findParts(folder string) (parts []part, err error) {
	err = fs.WalkDir(os.DirFS(folder), ".", func(inner string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fault.New(fault.InvalidData, "cannot read the folder %q: %v", folder, err)
		}
		name, path := entry.Name(), filepath.Join(folder, inner)
		hidden := inner != "." && (name[0] == '.' || name[0] == '_' && !strings.Contains(name, "="))
		switch {
		case name == "_delta_log" || name == ".hoodie" || strings.HasSuffix(name, ".metadata.json"):
			return fault.New(fault.InvalidData, "%q is a Delta, Hudi or Iceberg table, whose folder keeps rows that were deleted; export it as plain Parquet", folder)
		case name == "_temporary":
			return fault.New(fault.InvalidData, "%q is still being written, or its writer failed; wait, or write it again", folder)
		case hidden && entry.IsDir():
			return fs.SkipDir
		case !hidden && !entry.IsDir() && isFolder(path):
			return fault.New(fault.InvalidData, "%q is a link to a folder, which is not followed; link its files instead", path)
		case !hidden && !entry.IsDir() && isParquet(path):
			parts = append(parts, part{path, keysOf(inner), padded(inner)})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(parts, func(a, b part) int { return strings.Compare(a.order, b.order) })
	for _, p := range parts {
		if !slices.EqualFunc(p.keys, parts[0].keys, func(a, b key) bool { return a.name == b.name }) {
			return nil, fault.New(fault.InvalidData, "%q and %q are partitioned differently; keep one table in a folder", parts[0].path, p.path)
		}
	}
	return parts, nil
}

// isParquet goes by the name too, so that a damaged part is refused and not passed over.
func isParquet(path string) bool {
	if ext := strings.ToLower(filepath.Ext(path)); ext == ".parquet" || ext == ".parq" || ext == ".pq" {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	head := make([]byte, 64)
	n, _ := file.Read(head)
	return strings.HasPrefix(string(head), parquetMagic) && hasMagic(head[:n])
}

func keysOf(inner string) (keys []key) {
	folders := strings.Split(inner, "/")
	for _, folder := range folders[:len(folders)-1] {
		if name, value, ok := strings.Cut(folder, "="); ok {
			if unescaped, err := url.PathUnescape(value); err == nil {
				value = unescaped
			}
			keys = append(keys, key{name, strings.TrimPrefix(value, "__HIVE_DEFAULT_PARTITION__")})
		}
	}
	return keys
}

var digits = regexp.MustCompile(`\d+`)

// padded makes the numbers in a path sort by their value.
func padded(path string) string {
	return digits.ReplaceAllStringFunc(path, func(number string) string { return fmt.Sprintf("%020s", number) })
}
