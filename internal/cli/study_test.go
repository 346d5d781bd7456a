package cli

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A study has the samples s0 to s13 and the genes g0 to g4. In its files, "|" ends a line.
const studied = 14

func level(gene, sample int) int { return 20 + (gene*studied+sample+3)*(gene+sample+5)*7%31 }

// across joins a cell for each sample.
func across(between string, cell func(sample int) any) string {
	var line string
	for i := range studied {
		line += between + fmt.Sprint(cell(i))
	}
	return line
}

// geneRows writes a line for each gene, with the cells around its values. A "#" in those is the gene's number.
func geneRows(between, before, after string) (lines string) {
	for j := range 5 {
		line := before + across(between, func(i int) any { return level(j, i) }) + after
		lines += "|" + strings.ReplaceAll(line, "#", strconv.Itoa(j))
	}
	return lines
}

// sampleRows writes a line for each sample, with a "#" for its number, {y} and {age} for those, and {genes} for all five.
func sampleRows(format string) string {
	between := ","
	if strings.Contains(format, " ") {
		between = " "
	}
	return across("|", func(i int) any {
		genes := fmt.Sprint(level(0, i), level(1, i), level(2, i), level(3, i), level(4, i))
		return strings.NewReplacer("#", strconv.Itoa(i), "{y}", fmt.Sprint(outcomeOf(i)), "{age}", fmt.Sprint(ageOf(i)),
			"{genes}", strings.ReplaceAll(genes, " ", between)).Replace(format)
	})
}

func outcomeOf(sample int) any { return float64(level(2, sample)+sample*sample%5) + 0.5 }
func ageOf(sample int) any     { return 40 + sample*3%7 }

// enterStudy moves to a folder with the clean files and some others.
func enterStudy(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	all := map[string]string{
		"x.csv":    "id,g0,g1,g2,g3,g4" + sampleRows("s#,{genes}"),
		"y.csv":    "id,y" + sampleRows("s#,{y}"),
		"bare.csv": "y" + sampleRows("{y}"),
		"both.csv": "id,y,age" + sampleRows("s#,{y},{age}"),
	}
	maps.Copy(all, files)
	for name, text := range all {
		save(t, name, strings.ReplaceAll(text, "|", "\n")+"\n")
	}
}

type files = map[string]string

var (
	sampleNames = each(",s%d", 0, studied)
	tabbedNames = each("\ts%d", 0, studied)
)

func TestStudyFilesReadAsTheirCleanTwins(t *testing.T) {
	const plain, adjusted = "x.csv --y=y.csv", "x.csv --y=both.csv --response=y --covariates=age"
	const lacksS0 = "x.csv --y=gap.csv"
	gap := "id,y" + strings.Replace(sampleRows("s#,{y}"), fmt.Sprint("s0,", outcomeOf(0)), "s0,NA", 1)
	for name, c := range map[string]struct {
		files            files
		call, twin, says string
	}{
		"columns that match no id": {files{"t": "gene,entrez,about" + sampleNames + ",flag" + geneRows(",", "g#,715#,a; 3", ",+")},
			"t --y=y.csv", plain, `no match among the sample ids: "entrez", "about", "flag".`},
		"columns with no number": {files{"t": "gene,ref,empty" + sampleNames + ",late" + geneRows(",", "g#,A,", ",") + "+"},
			"t --y=bare.csv --features-in-rows", plain, `not samples: "ref", "empty", "late".`},
		"names after an index": {files{"t": ",gene" + sampleNames + geneRows(",", "#,g#", "")}, "t --y=y.csv", plain, ""},
		"names in the last column": {files{"t": "probe" + sampleNames + ",symbol" + geneRows(",", "p#", ",g#") + "|p9" + across(",", ageOf) + ",age"},
			"t --y=y.csv --feature-names=symbol --covariates=age", adjusted, ""},
		"a row of labels": {files{"t": "Sample" + sampleNames + "|Class" + strings.Repeat(",u,v", studied/2) + geneRows(",", "g#", "")},
			"t --y=y.csv --exclude=Class", plain, ""},
		"a name that two columns have": {files{"t": "gene,symbol" + sampleNames + "|age,age" + across(",", ageOf) + geneRows(",", "g#,g#", "")},
			"t --y=bare.csv --features-in-rows --covariates=age", adjusted, ""},
		"featureCounts": {files{"t": "# Program:featureCounts|Geneid\tChr\tStart\tEnd\tStrand\tLength" + tabbedNames + geneRows("\t", "g#\t1;1\t5;9\t7;12\t+;+\t80#", "")},
			"t --y=bare.csv", plain, "featureCounts"},
		"saved again by R":      {files{"t": "Geneid Chr Start End Strand Length" + each(" s%d", 0, studied) + geneRows(" ", "1# g# 1 5 9 + 80#", "")}, "t --y=bare.csv", plain, "featureCounts"},
		"saved again by pandas": {files{"t": ",FID,IID,PAT,MAT,SEX,PHENOTYPE,g0,g1,g2,g3,g4" + sampleRows("#,f,s#,0,0,1,-9,{genes}")}, "t --y=y.csv", plain, ""},
		"QTLtools":              {files{"t": "#Chr\tstart\tend\tpid\tgid\tstrand" + tabbedNames + geneRows("\t", "chr1\t1#\t2#\tg#\t7\t+", "")}, "t --y=bare.csv", plain, "QTL"},
		"cBioPortal": {files{
			"t": "Hugo_Symbol\tEntrez_Gene_Id" + tabbedNames + geneRows("\t", "g#\t9#", ""), "gap.csv": gap,
			"c": "#Patient\tMonths|#Who\tHow long|#STRING\tNUMBER|#1\t1|PATIENT_ID\ty" + strings.ReplaceAll(strings.Replace(gap[4:], "NA", "[Not Available]", 1), ",", "\t"),
		}, "t --y=c", lacksS0, ""},
		".raw": {files{"t": "FID IID PAT MAT SEX PHENOTYPE g0 g1 g2 g3 g4" + strings.Replace(sampleRows("1 # 0 0 2 {y} {genes}"), fmt.Sprint(outcomeOf(0)), "-9", 1), "gap.csv": gap},
			"t --response=PHENOTYPE", lacksS0, "missing for 1 sample"},
		".traw": {files{"t": "CHR\tSNP\t(C)M\tPOS\tCOUNTED\tALT" + each("\tf_1_s%d", 0, studied) + geneRows("\t", "1\tg#\t0\t1#\tA\tG", ""), "p": "FID IID y" + sampleRows("f_1 s# {y}")},
			"t --y=p", plain, ".traw"},
		".raw and no header": {files{"t.raw": "FID IID PAT MAT SEX PHENOTYPE g0 g1 g2 g3 g4" + sampleRows("# # 0 0 2 -9 {genes}"), "p": sampleRows("# # {y}")[1:]}, "t.raw --y=p", plain, ""},
		".traw by IID":       {files{"t": "CHR\tSNP\t(C)M\tPOS\tCOUNTED\tALT" + each("\t0_%d", 0, studied) + geneRows("\t", "#\tg#\t0\t1#\tA\tG", ""), "p": "n,y" + sampleRows("#,{y}")}, "t --y=p", plain, ""},
		"ids in FID":         {files{"t": "FID,IID,g0,g1,g2,g3,g4" + sampleRows("s#,1,{genes}")}, "t --y=y.csv", plain, `matched by "FID"`},
		"regions as samples": {files{"t": "chr,start,end,g0,g1,g2,g3,g4" + sampleRows("chr1,1#,2#,{genes}")}, "t --y=bare.csv --exclude=chr,start,end", plain, "rows were read as samples"},
		"genes as samples":   {files{"t": "Hugo_Symbol,g0,g1,g2,g3,g4" + sampleRows("s#,{genes}")}, "t --y=bare.csv", plain, "rows were read as samples"},
		"as many genes as ids": {files{
			"t": "Entrez_Gene_Id" + each(",%d", 0, studied) + geneRows(",", "71#", "") + "|80" + across(",", ageOf) + "|90" + across(",", outcomeOf),
			"u": "n,710,711,712,713,714,80,90" + sampleRows("#,{genes},{age},{y}"), "p": "n,y|9,3.5|2,1.5|7,8.25|4,2|11,6.5|5,1|12,4",
		}, "t --y=p --response=y", "u --y=p --response=y --id=n", ""},
		"read counters": {files{"t": "gene" + sampleNames + "|N_unmapped" + across(",", outcomeOf) + geneRows(",", "g#", "") + "|__no_feature" + across(",", ageOf)},
			"t --y=y.csv", plain, `"N_unmapped", "__no_feature"`},
		"GCT": {files{"t": "#1.3|5\t14\t0\t1|id" + tabbedNames + "|y" + strings.Replace(across("\t", outcomeOf), fmt.Sprint(outcomeOf(0)), "-666", 1) + geneRows("\t", "g#", ""), "gap.csv": gap},
			"t --response=y", lacksS0, "-666"},
		"a numeric code":  {files{"t": strings.Replace(gap, "NA", "-999.0", 1), "gap.csv": gap}, "x.csv --y=t --missing=-999", lacksS0, ""},
		"a word for that": {files{"t": strings.Replace(gap, "NA", "n.d.", 1), "gap.csv": gap}, "x.csv --y=t --missing=-999,n.d.", lacksS0, ""},
		"codes among features": {files{
			"t": "gene" + sampleNames + strings.NewReplacer(",41,", ",-1,", ",27,", ",LOD,").Replace(geneRows(",", "g#", "")),
			"u": "gene" + sampleNames + strings.NewReplacer(",41,", ",,", ",27,", ",,").Replace(geneRows(",", "g#", "")),
		}, "t --y=y.csv --missing=-1,LOD", "u --y=y.csv", ""},
		"a covariate file":      {files{"c": "who,age|other,1" + sampleRows("s#,{age}")}, "x.csv --y=y.csv --covariates-from=c", adjusted, `"other"`},
		"some of its columns":   {files{"c": "FID IID site age" + sampleRows("0 s# p# {age}")}, "x.csv --y=y.csv --covariates-from=c --covariates=a*", adjusted, ""},
		"joined through --y":    {files{"t": "g0,g1,g2,g3,g4" + sampleRows("{genes}"), "c": "id,age|other,1" + sampleRows("s#,{age}")}, "t --y=y.csv --covariates-from=c", adjusted, ""},
		"one file for both":     {nil, "x.csv --y=both.csv --response=y --covariates-from=both.csv", adjusted, ""},
		"covariates in rows":    {files{"c": "id" + sampleNames + "|age" + across(",", ageOf)}, "x.csv --y=y.csv --covariates-from=c", adjusted, ""},
		"patterns in DATA":      {files{"t": "id,age,g0,g1,g2,g3,g4,qc_a,qc_b" + sampleRows("s#,{age},{genes},ok,1")}, "t --y=y.csv --covariates=*ge --exclude=qc_*", adjusted, ""},
		"a star in a name":      {files{"t": "id,g*,g0,g1,g2,g3,g4" + sampleRows("s#,{y},{genes}")}, "t --y=y.csv --exclude=g*", plain, ""},
		"--y in rows":           {files{"r": "gene,about" + sampleNames + "|age,old" + across(",", ageOf) + "|y,ill" + across(",", outcomeOf)}, "x.csv --y=r --response=y --covariates=age", adjusted, "each column"},
		"--y of one row":        {files{"r": "id" + sampleNames + "|y" + across(",", outcomeOf)}, "x.csv --y=r", plain, "each column"},
		"a second --y":          {nil, "x.csv --y=both.csv --y=y.csv", plain, `"both.csv" was not read`},
		"labels with no header": {files{"l": strings.Repeat("|ill|well", studied/2)[1:], "m": "arm" + strings.Repeat("|ill|well", studied/2)}, "x.csv --y=l", "x.csv --y=m", "label"},
		"and with ids":          {files{"l": across("|", func(i int) any { return fmt.Sprint("s", i, ",", []string{"ill", "well"}[i%2]) })[1:], "m": "arm" + strings.Repeat("|ill|well", studied/2)}, "x.csv --y=l", "x.csv --y=m", ""},
		"PLINK with commas":     {files{"p": "FID\tIID\ty" + strings.ReplaceAll(sampleRows("0\ts#\t{y}"), ".", ",")}, "x.csv --y=p", plain, ""},
		"a file with every sample beside one in rows": {files{"t": "gene" + sampleNames + geneRows(",", "g#", ""), "u": "id,h" + sampleRows("s#,{age}"), "few": "id,y" + sampleRows("s#,{y}")[len(fmt.Sprint("|s0,", outcomeOf(0))):]},
			"t u --y=few", "x.csv u --y=few", ""},
	} {
		t.Run(name, func(t *testing.T) {
			enterStudy(t, c.files)
			got, want := solve(t, strings.Fields(c.call+" --sigma=1 -k5")...), solve(t, strings.Fields(c.twin+" --sigma=1 -k5")...)
			wantClose(t, got, want, "name", 1e-9)
			if said := strings.Join(got.Warnings, " "); got.N != want.N || !strings.Contains(said, c.says) {
				t.Errorf("got %d samples and %q, want %d and %q", got.N, said, want.N, c.says)
			}
		})
	}
}

func TestSuspectValuesGetAWarningWhoseCureWorks(t *testing.T) {
	for name, c := range map[string]struct {
		files      files
		call, says string
	}{
		"a sample that dwarfs": {files{"t": "gene,entrez" + sampleNames + geneRows(",", "g#,715#", "") + "|y,9" + across(",", outcomeOf)}, "t --features-in-rows --response=y", `sample "entrez"`},
		"a column of means":    {files{"t": "gene" + sampleNames + ",Mean" + geneRows(",", "g#", ",3#")}, "t --features-in-rows --response=g0", `include "Mean"`},
		"a far code":           {files{"t": "id,y" + strings.Replace(sampleRows("s#,{y}"), fmt.Sprint(outcomeOf(0)), "-99", 1)}, "x.csv --y=t", "is -99 for"},
		"codes in a covariate": {files{"t": "id,y,age" + strings.NewReplacer(",40|", ",999|", ",41|", ",-9|").Replace(sampleRows("s#,{y},{age}"))}, "x.csv --y=t --response=y --covariates=age", "is -9 or 999"},
		"a row counter":        {files{"t": "g0,g1,g2,g3,g4,n,y" + sampleRows("{genes},#,{y}")}, "t --response=y", `as a feature: "n"`},
		"a numeric id":         {files{"t": "userId,g0,g1,g2,g3,g4,y" + sampleRows("{age}#,{genes},{y}")}, "t --response=y", `as a feature: "userId"`},
	} {
		t.Run(name, func(t *testing.T) {
			enterStudy(t, c.files)
			call := strings.Fields(c.call + " --sigma=1 -k1")
			warned := func(warning string) bool { return strings.Contains(warning, c.says) }
			warnings := solve(t, call...).Warnings
			at := slices.IndexFunc(warnings, warned)
			if at < 0 || len(adviceIn(warnings[at])) == 0 {
				t.Fatalf("the warnings are %q", warnings)
			}
			for _, advice := range adviceIn(warnings[at]) {
				if after := solve(t, append(call, advice)...).Warnings; slices.ContainsFunc(after, warned) {
					t.Errorf("with %s, the warnings are %q", advice, after)
				}
			}
		})
	}
	enterStudy(t, nil)
	if o := screenctl(t, "run", "x.csv", "--y=both.csv", "--response=y", "--covariates=age", "--sigma=1", "-k1"); o.errs != "" {
		t.Errorf("clean files get %s", o.errs)
	}
}

func TestVariantsAndDurationsGetTheirUnits(t *testing.T) {
	kinds, err := filepath.Abs("../format/columnar/testdata/durations.parquet")
	must(t, err)
	c := enterCohort(t)
	c.plink(t, "g", 4, 7)
	save(t, "g.bim", "1 gone 0 -5 A G\nchrY strong 0 5 A G extra\nMT weak 0 9 A G\n")
	if said := strings.Join(solve(t, "g.bed", "-k1", "--sigma=1").Warnings, " "); !strings.Contains(said, "1 of the 3 variants") || !strings.Contains(said, `others: "strong".`) {
		t.Errorf("the warnings are %s", said)
	}
	if said := strings.Join(solve(t, kinds, "--response=y", "-k1", "--sigma=1").Warnings, " "); !strings.Contains(said, `"stay" is a duration, and was read as a number of seconds`) || strings.Contains(said, "wait") {
		t.Errorf("the warnings are %s", said)
	}
}

func TestAJobKeepsTheSamplesThatAPushFinds(t *testing.T) {
	server := startServer(t)
	enterStudy(t, files{"t": "gene,about" + sampleNames + ",extra" + geneRows(",", "g#,text", ",7#")})
	id := succeed(t, "job", "create", "t", "--y=y.csv", "--sigma=1", "-k2", server)
	if pushed := succeed(t, "job", "push", id, "t", "--features-in-rows", server); pushed != "5" {
		t.Errorf("pushed %s columns", pushed)
	}
}
