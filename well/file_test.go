package well

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/internal/textfile"
)

const fixtures = "../testdata/las"

var nan = math.NaN()

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func fixture(name string) string { return string(must(os.ReadFile(filepath.Join(fixtures, name)))) }

// edited is the LAS 2.0 fixture with each old text replaced by the new one after it.
func edited(pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(fixture("version-2.las"))
}

// editedData is the same for the rows of data alone.
func editedData(pairs ...string) string {
	header, data, _ := strings.Cut(edited(), "~ASCII\n")
	return header + "~ASCII\n" + strings.NewReplacer(pairs...).Replace(data)
}

func parseText(content string) (*File, error) {
	text, err := textfile.Decode("w", []byte(content))
	if err != nil {
		return nil, err
	}
	return parse(text)
}

func mentions(lines []string, want string) bool {
	return strings.Contains(strings.Join(lines, "\n"), want)
}

func TestLogsReadTheSameHoweverTheyWereSaved(t *testing.T) {
	want := [][]float64{{1000, 1000.5, 1001, 1001.5}, {900, 900.3333, 900.625, 900.875}, {101.6, 101.6, 76.2, 76.2}, {203.2, 203.2, 152.4, 152.4}, {2.25, 2.25, 2.5, nan}}
	for name, c := range map[string]struct{ content, warning string }{
		"2.0":                 {content: edited()},
		"1.2 wrapped":         {content: fixture("version-1.2-wrapped.las")},
		"wrapped, undeclared": {content: strings.Replace(fixture("version-1.2-wrapped.las"), "YES", "NO", 1)},
		"unwrapped, declared": {content: edited("NO ", "YES")},
		"1.2 laid out as 2.0": {content: edited("2.0 :", "1.2 :")},
		"3.0":                 {content: fixture("version-3.las")},
		"table":               {content: fixture("logs.csv")},
		"tabs":                {content: editedData(" -999.25", "\t", " ", "\t")},
		"commas":              {content: editedData(" ", ",")},
		"commas and spaces":   {content: editedData(" ", ", ")},
		"decimal commas":      {content: editedData(".", ",")},
		"semicolons":          {content: editedData(".", ",", " ", ";")},
		"comments and blanks": {content: editedData("\n", "\n\n# remark\n") + "\x1a"},
		"names below ~A":      {content: edited("~ASCII", "~A\nDEPT TWT DT DTS RHOB")},
		"remarks":             {content: edited("~Curve", "~Other\n~ about 5 m were lost\n~Curve")},
		"byte-order mark":     {content: "\ufeff" + edited("\n", "\r")},
		"UTF-16":              {content: must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(edited("\n", "\r\n")))},
		"Windows-1252":        {content: must(charmap.Windows1252.NewEncoder().String(edited()))},
		"lower case":          {content: strings.ReplaceAll(strings.ToLower(edited()), "måke", "Måke")},
		"ERR":                 {content: editedData("-999.25", "ERR")},
		"stray word":          {editedData("-999.25", "lost"), `the first "lost" on line 20`},
		"no NULL":             {edited("NULL.", "#"), "-999.25 is taken as a null"},
		"another NULL":        {edited("-999.25 :", "-999 :"), "-999.25 is taken as a null"},
		"null equal to depth": {content: edited("-999.25", "1001.0")},
		"wrong STOP":          {edited("1001.5  :", "1200 :"), "short of STOP"},
		"duplicate mnemonics": {content: edited("DTS .", "DT  .")},
		"second set of logs":  {edited() + edited(), "second set"},
	} {
		f, err := parseText(c.content)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		for j := range want {
			if !floats.Same(f.Curves[j].Values, want[j]) {
				t.Errorf("%s: curve %d is %v", name, j+1, f.Curves[j].Values)
			}
		}
		if well, _ := f.Item("well"); well.Value != "Måke 1" && name != "table" {
			t.Errorf("%s: the well is %q", name, well.Value)
		}
		if !mentions(f.Warnings, c.warning) || c.warning == "" && f.Warnings != nil {
			t.Errorf("%s: the warnings are %q", name, f.Warnings)
		}
	}
}

func TestHeaderLinesAreCutAtTheRightDotAndColon(t *testing.T) {
	for line, want := range map[string]Item{
		"TIML.hh:mm 23:15 2-JAN-01: Time at bottom:": {"TIML", "hh:mm", "23:15 2-JAN-01", "Time at bottom:"},
		"LOC . A: 5 : Place: west":                   {"LOC", "", "A: 5", "Place: west"},
		"DATE. 8/24/2011 12:51:22":                   {"DATE", "", "8/24/2011 12:51:22", ""},
		"DT.US/F:Sonic":                              {"DT", "US/F", "", "Sonic"},
		"DEPT..1IN\t: Depth":                         {"DEPT", ".1IN", "", "Depth"},
		"RHOB.[K/M3] 45 350 : Density":               {"RHOB", "K/M3", "45 350", "Density"},
		"NULL.-999.25:":                              {"NULL", "", "-999.25", ""},
		"WELL: No. 7":                                {"WELL", "", "No. 7", ""},
	} {
		if got := parseItem(line, false); got != want {
			t.Errorf("%q gave %q", line, got)
		}
	}
}

func TestADamagedFileIsRefusedByLineAndCause(t *testing.T) {
	for content, want := range map[string]string{
		editedData(" 152.4 -999.25\n", ""): "w, line 20: the record has 3 values, but ~Curve lists 5",
		edited("DTS .", "#"):               "line 17: the record has 5 values, but ~Curve lists 4",
		editedData("1000.5", "deep"):       `line 18: the index "deep"`,
		edited("~Curve", "~Other"):         "no ~Curve",
		edited("~ASCII", "~Other"):         "no ~ASCII",
		"~C\nDEPT.M :\n~A":                 "no rows",
		"1,2\n3,4":                         "neither LAS",
		strings.Replace(fixture("version-1.2-wrapped.las"), "900.3333", "", 1): "index alone",
		"~C\n" + strings.Repeat("A.M :\n", textfile.MaxColumns+1):              "limit of 10000",
	} {
		if _, err := parseText(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestTooManyValuesAreRefusedBeforeAnyIsKept(t *testing.T) {
	const width = 500
	lines := slices.Concat([]string{"~C"}, slices.Repeat([]string{"A.M :"}, width), []string{"~A", "none"},
		slices.Repeat([]string{strings.Repeat("1,", width-1) + "1"}, textfile.MaxValues/width))
	// Reading the rows would stop at the first, which is no record.
	if _, err := parse(&textfile.Text{Path: "w", Lines: lines}); err == nil || !strings.Contains(err.Error(), "more values than the limit") {
		t.Errorf("got %v", err)
	}
}

func TestCSVKeepsOrderAndUnitsAndTextStaysText(t *testing.T) {
	var out bytes.Buffer
	err := must(ReadFile(filepath.Join(fixtures, "version-3.las"))).WriteCSV(&out)
	const want = `DEPT (M),TWT (MS),DT (US/F),DTS (US/F),RHOB (G/CM3),ZONE
1000,900,101.6,203.2,2.25,upper shale
1000.5,900.3333,101.6,203.2,2.25,
1001,900.625,76.2,152.4,2.5,"sand, clean"
1001.5,900.875,76.2,152.4,,'=1+1
`
	if err != nil || out.String() != want {
		t.Errorf("got %s, %v", out.String(), err)
	}
}

func TestWrittenLogsReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows := rapid.IntRange(1, 12).Draw(t, "rows")
		number := rapid.Float64Range(-900, 1e20)
		name := rapid.StringMatching(`[a-zé~#:.\n ]{0,12}x`).Draw(t, "name")
		f := &File{Well: []Item{{Mnemonic: "WELL", Value: name, Description: name}}, Other: []string{name, "~A"}}
		f.Curves = []Curve{{Mnemonic: "DEPT", Unit: "M", Values: rapid.SliceOfN(number, rows, rows).Draw(t, "index")}}
		for j := range rapid.IntRange(0, 4).Draw(t, "curves") {
			values := rapid.SliceOfN(rapid.OneOf(number, rapid.Just(nan)), rows, rows).Draw(t, "values")
			f.Curves = append(f.Curves, Curve{Mnemonic: fmt.Sprint("C", j), Unit: "US/F", Description: name, Values: values})
		}
		var las, csv bytes.Buffer
		if f.WriteLAS(&las) != nil || f.WriteCSV(&csv) != nil {
			t.Fatal("the logs were not written")
		}
		for _, content := range []string{las.String(), csv.String()} {
			got, err := parseText(content)
			if err != nil || !slices.EqualFunc(got.Curves, f.Curves, func(a, b Curve) bool {
				return a.Mnemonic == b.Mnemonic && a.Unit == b.Unit && floats.Same(a.Values, b.Values)
			}) {
				t.Fatalf("%s gave %v, %v", content, got, err)
			}
			if well, _ := got.Item("WELL"); got.Version != "" && well.Value != strings.Join(strings.Fields(strings.ReplaceAll(name, "é", "e")), " ") {
				t.Fatalf("%q came back as %q", name, well.Value)
			}
		}
	})
}

func TestStepIsWrittenAsZeroWhereItIsUneven(t *testing.T) {
	for content, want := range map[string]string{edited(): "0.5", editedData("1000.5", "1000.1"): "0"} {
		var out bytes.Buffer
		if err := must(parseText(content)).WriteLAS(&out); err != nil {
			t.Fatal(err)
		}
		if step, _ := must(parseText(out.String())).Item("STEP"); step.Value != want {
			t.Errorf("STEP is %q, not %q", step.Value, want)
		}
	}
}

func FuzzLAS(f *testing.F) {
	for _, entry := range must(os.ReadDir(fixtures)) {
		f.Add(fixture(entry.Name()))
	}
	f.Add("~C\n1000.M :\n~A\n1000.0") // a curve named as its first value
	f.Fuzz(func(t *testing.T, content string) {
		file, err := parseText(content)
		if err != nil {
			return
		}
		var out bytes.Buffer
		if file.WriteLAS(&out) == nil {
			if again, err := parseText(out.String()); err != nil || again.Rows() != file.Rows() {
				t.Fatalf("what was written does not read back: %v\n%s", err, out.String())
			}
		}
		w, err := load(Spec{Path: "w"}, file)
		if err != nil {
			return
		}
		for i := 1; i < len(w.TimeMs); i++ {
			if !(w.TimeMs[i] > w.TimeMs[i-1]) {
				t.Fatalf("time does not rise: %v", w.TimeMs)
			}
		}
		for _, v := range w.Upscale(axis(w.TimeMs[0], 0.25, 8), 0).Vp {
			if v < pVelocity.low-1 || v > pVelocity.high+1 {
				t.Fatalf("an impossible velocity came through: %v", v)
			}
		}
	})
}
