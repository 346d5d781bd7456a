package input

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/formattest"
)

// write puts a file in the current folder, with "|" for a line's end.
func write(t *testing.T, name, text string) string {
	t.Helper()
	if err := os.WriteFile(name, []byte(strings.ReplaceAll(text, "|", "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

// read gives the name and values of each wanted column.
func read(t *testing.T, m block.Matrix, want block.Ranges) map[int64]string {
	t.Helper()
	var mu sync.Mutex
	columns := map[int64]string{}
	err := m.Read(t.Context(), block.Want{Columns: want, Labels: true}, func(b *block.Block) error {
		mu.Lock()
		defer mu.Unlock()
		for i, c := range block.AppendColumns(nil, b, m.Samples()) {
			columns[b.FirstIndex+int64(i)] += block.Name(b, i) + fmt.Sprint(block.View[float64](c.Data))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return columns
}

type scene struct {
	data, y string
	options Options
	// model is the response, each covariate and the number of features.
	model string
	// says is a part of the notes, or of the error if there is no model. Empty means no note.
	says string
}

func (s scene) play(t *testing.T) {
	t.Chdir(t.TempDir())
	s.options.Data = []string{write(t, "x.csv", s.data)}
	if s.y != "" {
		s.options.Y = write(t, "y.csv", s.y)
	}
	d, err := Open(t.Context(), s.options)
	if err != nil {
		if s.model != "" || !strings.Contains(formattest.Spelled(err), s.says) || fault.ReasonOf(err) == 0 {
			t.Fatalf("got the error %q, want %s %q", err, s.model, s.says)
		}
		return
	}
	defer d.Close()
	model := fmt.Sprint(d.Request.Y)
	for _, c := range d.Request.Covariates {
		model += fmt.Sprint(" ", c.Name, c.Values)
	}
	if d.Request.Weights != nil {
		model += fmt.Sprint(" weights", d.Request.Weights)
	}
	if d.Request.Event != nil {
		model += fmt.Sprint(" event", d.Request.Event)
	}
	model += fmt.Sprint(" p=", d.Matrix.Columns())
	said := formattest.Spelled(strings.Join(d.Request.Notes, "\n"))
	if len(d.Request.NoteCodes) != len(d.Request.Notes) || slices.Contains(d.Request.NoteCodes, "") {
		t.Errorf("the notes %q have the codes %q", said, d.Request.NoteCodes)
	}
	if model != s.model || !strings.Contains(said, s.says) || s.says == "" && said != "" {
		t.Errorf("got %s and the notes %q, want %s and %q", model, said, s.model, s.says)
	}
}

const (
	named    = "id,g,h|a,.1,.5|b,.2,.7|c,.4,.6"
	unnamed  = "g,h|.1,.5|.2,.7|.4,.6"
	numbered = "patient,g,h|04007,.1,.5|01005,.2,.7|30002,.4,.6"
	fromR    = ",g,h|1,.1,.5|2,.2,.7|3,.4,.6"
	inOrderY = "[1.5 2.5 3.5] p=2"
)

func TestMatching(t *testing.T) {
	for name, s := range map[string]scene{
		"by id":                    {data: named, y: "id,v|c,3.5|a,1.5|b,2.5", model: inOrderY},
		"whole-number ids":         {data: "n,g,h|7,.1,.5|12,.2,.7|3,.4,.6", y: "n,v|3,3.5|7,1.5|12,2.5", model: inOrderY},
		"numeric ids":              {data: numbered, y: "n,v|30002,3.5|04007,1.5|01005,2.5", model: inOrderY, says: "sample ids"},
		"ids in the header":        {data: ",04007,01005,30002|g,.1,.2,.4|h,.5,.7,.6", y: "n,v|30002,3.5|04007,1.5|01005,2.5", model: inOrderY, says: "as a feature"},
		"ids after row names":      {data: ",id,g,h|1,b,.1,.5|2,a,.2,.7|3,c,.4,.6", y: ",id,v|0,c,3.5|1,a,2.5|2,b,1.5", model: inOrderY},
		"ids after a sorted index": {data: "n,g,h|7,.1,.5|12,.2,.7|3,.4,.6", y: ",n,v|1,3,3.5|2,7,1.5|0,12,2.5", model: inOrderY},
		"two unrelated indexes":    {data: ",n,g,h|2,7,.1,.5|1,12,.2,.7|0,3,.4,.6", y: ",n,v|1,3,3.5|2,7,1.5|0,12,2.5", model: inOrderY},
		"the index is the ids":     {data: ",g,h|4,.1,.5|2,.2,.7|9,.4,.6", y: ",age,v|9,71,3.5|4,52,1.5|2,93,2.5", options: Options{Response: "v"}, model: inOrderY},
		"numeric ids last in --y":  {data: "n,g,h|7,.1,.5|12,.2,.7|3,.4,.6", y: "v,n|3.5,3|1.5,7|2.5,12", options: Options{Response: "v"}, says: "with --id"},
		"numeric ids last in both": {data: "g,n|.1,7|.2,12|.4,3", y: "v,n|1.5,7|2.5,12|3.5,3", options: Options{Response: "v"}, model: inOrderY, says: "with --id"},
		"the same, in two orders":  {data: "g,n|.1,7|.2,12|.4,3", y: "v,n|3.5,3|1.5,7|2.5,12", options: Options{Response: "v"}, says: `"n" of "y.csv" holds the sample ids`},
		"a category comes first":   {data: named, y: "site,v,who|p,3.5,c|p,1.5,a|q,2.5,b", options: Options{Response: "v"}, says: `--id "who"`},
		"transposed and respelled": {data: ",s.1,s.2|g,.1,.2|h,.5,.7", y: "id,v|s-1,1|s-2,2", says: `in the header: if "s.1" and "s-1"`},
		"ranks or ids":             {data: fromR, y: ",rank,v|1,3,1|2,1,2|3,2,3", options: Options{Response: "v"}, says: `its column "rank"`},
		"--id":                     {data: named, y: "v,who|3.5,c|1.5,a|2.5,b", options: Options{ID: "who"}, model: inOrderY},
		"ids in a later column": {data: named, y: "v,who|3.5,c|1.5,a|2.5,b", options: Options{Response: "v"},
			says: `the column "who" of "y.csv" holds the sample ids`},
		"unmatched in DATA":  {data: named + "|d,.3,.3", y: "id,v|d,4|c,3|a,1", model: "[1 NaN 3 4] p=2", says: `1 of the 4 samples of "x.csv"`},
		"unmatched in --y":   {data: named, y: "id,v|z,9|c,3.5|a,1.5|b,2.5", model: inOrderY, says: `1 of the 4 samples of "y.csv"`},
		"no match":           {data: named, y: "id,v|p,1|q,2|r,3", says: `"x.csv" has "a", "b", "c", and "y.csv" has "p", "q", "r"`},
		"no numeric match":   {data: named, y: "id,v|71,1|52,2|93,3", options: Options{Response: "v"}, says: "--exclude"},
		"not ids after all":  {data: named, y: "age,v|71,1.5|52,2.5|93,3.5", options: Options{Exclude: []string{"age"}}, model: inOrderY, says: "by position"},
		"lost zeros":         {data: numbered, y: "patient,v|30002,3|4007,1|1005,2", says: `"04007" and "4007"`},
		"repeated in --y":    {data: named, y: "id,v|a,1|b,2|a,3", says: `"a" twice`},
		"repeated in DATA":   {data: named + "|a,.3,.3", y: "id,v|a,1|b,2|c,3", says: `"a" twice`},
		"no ids":             {data: unnamed, y: "1.5|2.5|3.5", model: inOrderY},
		"ids on one side":    {data: named, y: "v|1.5|2.5|3.5", model: inOrderY, says: `by position, since "y.csv" has no sample ids`},
		"unequal counts":     {data: unnamed, y: "v|1|2", says: `"x.csv" has 3 samples but "y.csv" has 2`},
		"R and pandas":       {data: fromR, y: ",v|0,1.5|1,2.5|2,3.5", model: inOrderY, says: "only row numbers"},
		"row numbers, fewer": {data: fromR, y: ",v|1,1|2,2", says: "has 3 samples but"},
		"sorted in R":        {data: fromR, y: ",v|3,3.5|1,1.5|2,2.5", model: inOrderY, says: "matched to the row numbers"},
		"sorted, off by one": {data: fromR, y: ",v|2,3.5|0,1.5|1,2.5", says: "neither ids nor positions"},
		"rising, off by one": {data: fromR, y: "n,v|0,1.5|1,2.5|2,3.5", options: Options{Response: "v"}, model: inOrderY, says: "by position"},
		"ids or a response":  {data: unnamed, y: "age,v|71,1|52,2|93,3", says: "--response"},
	} {
		t.Run(name, s.play)
	}
}

func TestVariables(t *testing.T) {
	const wide = "v,g,site,h|1,.1,b,.5|2,.2,a,.7|4,.4,,.6|3,.5,c,.1|5,.3,a,.2|6,.9,b,.3"
	model := func(response string, covariates ...string) Options {
		return Options{Response: response, Covariates: covariates}
	}
	for name, s := range map[string]scene{
		"dummies": {data: wide, options: model("v", "site"), says: `3 levels: "a", "b", "c"`,
			model: "[1 2 NaN 3 5 6] site=b[1 0 0 0 0 1] site=c[0 0 0 1 0 0] p=2"},
		"dummies without an intercept": {data: wide, options: Options{Response: "v", Covariates: []string{"site"}, NoIntercept: true}, says: "3 levels",
			model: "[1 2 NaN 3 5 6] site=a[0 1 0 0 1 0] site=b[1 0 0 0 0 1] site=c[0 0 0 1 0 0] p=2"},
		"a typo is no level":      {data: "v,g,age|1,.1,30|2,.2,4O|3,.4,50", options: model("v", "age"), says: `line 3: the column "age" has "4O"`},
		"too many levels":         {data: "v,g,who|1,.1,p|2,.2,q|3,.4,r", options: model("v", "who"), says: "3 different values"},
		"text response":           {data: unnamed, y: "status|well|ill|well", model: "[1 0 1] p=2", says: `0 for "ill" and 1 for "well"`},
		"binary response":         {data: unnamed, y: "status|1|2|1", model: "[1 2 1] p=2"},
		"three-valued text":       {data: named, y: "id,status|a,p|b,q|c,r", says: "exactly two values"},
		"all missing":             {data: named, y: "id,v,w|a,1,NA|b,2,NA|c,3,NA", options: model("v", "w"), says: `lacking "w"`},
		"covariate in DATA":       {data: unnamed, y: "1.5|2.5|3.5", options: model("", "h"), model: "[1.5 2.5 3.5] h[0.5 0.7 0.6] p=1"},
		"two columns named x0":    {data: ".1,.5|.2,.7|.4,.6", y: "1.5|2.5|3.5", options: model("", "x0"), model: "[1.5 2.5 3.5] x0[0.1 0.2 0.4] p=1"},
		"x0 stays a feature":      {data: ".1,.5|.2,.7|.4,.6", y: "1.5|2.5|3.5", model: inOrderY},
		"response in both":        {data: named, y: "id,h|a,.5|b,.7|c,.6", model: "[0.5 0.7 0.6] p=1", says: "left out of the features"},
		"a rounded copy":          {data: named, y: "id,h|c,.6001|a,.5|b,.7", model: "[0.5 0.7 0.6001] p=1", says: "left out of the features"},
		"a coded copy":            {data: "g,s|.1,0|.2,1|.4,0", y: "s|ill|well|ill", model: "[0 1 0] p=1", says: "left out of the features"},
		"only the name is shared": {data: "V1,V2|.1,.5|.2,.7|.4,.6", y: "V1|1.5|2.5|3.5", model: inOrderY, says: "kept as a feature"},
		"response by elimination": {data: named, y: "id,v,w|a,1,2|b,2,3|c,3,5", options: model("", "w"), model: "[1 2 3] w[2 3 5] p=2", says: `taken to be "v"`},
		"levels alike":            {data: "v,g,s|1,.1,M|2,.2,m.|3,.4,M", options: model("v", "s"), model: "[1 2 3] s=m.[0 1 0] p=1", says: `both "M" and "m."`},
		"header repeated in --y":  {data: unnamed, y: "v|1|v|2", says: "line 3 repeats the header"},
		"response is covariate": {data: named, y: "id,v|a,1|b,2|c,3", options: model("", "v"),
			says: "cannot also be a covariate"},
		"mistyped in DATA":   {data: "height,g|1,2|2,1", options: model("heiight"), says: `did you mean "height"?`},
		"mistyped in --y":    {data: named, y: "id,v,height|a,1,2|b,2,3|c,3,5", options: model("v", "Height"), says: `did you mean "height"?`},
		"mistyped --exclude": {data: named, y: "id,v|a,1|b,2|c,3", options: Options{Exclude: []string{"nothing"}}, says: `no column "nothing"`},
		"mistyped --id":      {data: named, y: "id,v|a,1|b,2|c,3", options: Options{ID: "idd"}, says: `no column "idd"`},
		"several columns":    {data: named, y: "id,v,w|a,1,2|b,2,3|c,3,5", says: `("v", "w"); name the response`},
		"--y unused":         {data: named, y: "id,v|a,1|b,2|c,3", options: model("g"), says: "neither the response"},
	} {
		t.Run(name, s.play)
	}
}

func TestSampleKeyFollowsTheIDsAndTheirOrder(t *testing.T) {
	t.Chdir(t.TempDir())
	key := func(text string) string {
		d, err := OpenFeatures(t.Context(), Options{Data: []string{write(t, "x.csv", text)}})
		if err != nil {
			t.Fatal(err)
		}
		defer d.Close()
		return d.Request.SampleKey
	}
	if key(named) != key("who,other|a,1|b,2|c,3") || key(fromR) != key(unnamed) {
		t.Error("the same samples have different keys")
	}
	if key(named) == key("id,g|b,1|a,2|c,3") || key(named) == key(unnamed) || key(unnamed) == "" {
		t.Error("different samples pass for the same")
	}
}

func TestNamesakesAreJudgedFileByFile(t *testing.T) {
	t.Chdir(t.TempDir())
	data := []string{write(t, "a.csv", "V1,V2|1.5,.5|2.5,.7"), write(t, "b.csv", "V1,V2|.1,.3|.2,.9")}
	d, err := Open(t.Context(), Options{Data: data, Y: write(t, "y.csv", "V1|1.5|2.5")})
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	if got := fmt.Sprint(read(t, d.Matrix, block.Ranges{{End: d.Matrix.Columns()}})); got != "map[0:V2[0.5 0.7] 1:V1[0.1 0.2] 2:V2[0.3 0.9]]" {
		t.Errorf("the features are %s", got)
	}
}
