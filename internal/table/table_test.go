package table

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

const fixtures = "../../testdata/tables"

func parseText(content string) (*Table, error) {
	text, err := textfile.Decode("t.csv", []byte(content))
	if err != nil {
		return nil, err
	}
	return Parse(text)
}

// pair is a table of times and amplitudes.
type pair struct{ times, amplitudes []float64 }

func parsePair(content string) (p pair, err error) {
	table, err := parseText(content)
	if err == nil {
		p.times, err = table.Numbers(Time.At(1))
	}
	if err == nil {
		p.amplitudes, err = table.Numbers(Amplitude.At(2))
	}
	return p, err
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestATableReadsTheSameHoweverItWasSaved(t *testing.T) {
	const body = "-2,0.5\n0,1250.25\n2,-0.125\n"
	for name, content := range map[string]string{
		"clean":                     "time_ms,amplitude\n" + body,
		"semicolons":                "time_ms;amplitude\n-2;0,5\n0;1250,25\n2;-0,125\n",
		"tabs":                      "time_ms\tamplitude\n-2\t0,5\n0\t1250,25\n2\t-0,125\n",
		"spaces":                    " Time (ms) Amplitude\n -2  0,5\n 0\t1250,25\n 2 -0,125 # last\n",
		"a name with spaces":        "Two Way Time (ms) amplitude\n-2 0.5\n0 1250.25\n2 -0.125\n",
		"commas and tabs":           "time_ms,\tamplitude\n-2,\t0.5\n0,\t1250.25\n2,\t-0.125\n",
		"bars":                      "| time_ms | amplitude |\n|---|---|\n| -2 | 0.5 |\n| 0 | 1250.25 |\n| 2 | -0.125 |\n",
		"quoted decimal commas":     "time_ms,amplitude\n-2,\"0,5\"\n0,\"1250,25\"\n2,\"-0,125\"\n",
		"thousands":                 "time_ms;amplitude\n-2;0,5\n0;1.250,25\n2;-0,125\n",
		"spaced thousands":          "time_ms;amplitude\n-2;0,5\n0;1 250,25\n2;-0,125\n",
		"spaced thousands and tabs": "Two way time (ms)\tamplitude\n-2\t0,5\n0\t1 250,25\n2\t-0,125\n",
		"spaced thousands and gaps": "time_ms   amplitude\n-2   0,5\n0   1 250,25\n2   -0,125\n",
		"single quotes":             "'Note, if any','Time, ms','amplitude'\n'a, b',-2,0.5\n'c',0,1250.25\n'd',2,-0.125\n",
		"single quotes and spaces":  "'A note' 'time (ms)' 'amplitude'\n'a b' -2 0.5\n'c d' 0 1250.25\n'e' 2 -0.125\n",
		"remarks with no name":      "time_ms,amplitude\n-2,0.5,side, lobe\n0,1250.25\n2,-0.125,2 ms late\n",
		"a remark on every row":     "time_ms amplitude\n-2 0.5 side lobe\n0 1250.25 peak\n2 -0.125 tail\n",
		"a row with a semicolon":    "time_ms,amplitude\n-2,0.5\n0,1250.25\n2;-0.125\n",
		"Excel's sep line":          "sep=;\ntime_ms;amplitude\n-2;0.5\n0;1250.25\n2;-0.125\n",
		"mark and letter case":      "\ufeffTIME_MS,AMPLITUDE\r\n" + body,
		"Windows-1252":              "Time (\xb5s),amplitude\n-2000,0.5\n0,1250.25\n2000,-0.125\n",
		"title and comments":        "Wavelet, 25 Hz\nSamples,3\n# made today\n\ntime_ms,amplitude\n" + body,
		"numbers above the header":  "Well,Måke\ntime_ms,amplitude\n" + body,
		"header in a comment":       "# amplitude,time_ms\n0.5,-2\n1250.25,0\n-0.125,2\n",
		"row of units":              "Time,Amplitude\ns,\n-0.002,0.5\n0,1250.25\n0.002,-0.125\n",
		"row of bracketed units":    "Time Amplitude\n[s] [-]\n-0.002 0.5\n0 1250.25\n0.002 -0.125\n",
		"full-width brackets":       "Time （ms）,amplitude\n" + body,
		"empty rows and cells":      "time_ms,amplitude,,\n,,,\n-2,0.5,,\n\n0,1250.25\n2,-0.125,\n,,,\n",
		"extra columns":             ",note,amplitude,phase,time_ms\n0,\"a, \"\"b\"\"\nc\",0.5,1,-2\n1,,1250.25,1,0\n2,x,-0.125,1,2\n",
		"repeated header and total": "time_ms,amplitude\n-2,0.5\ntime_ms,amplitude\n0,1250.25\n2,-0.125\nTotal,1250.625\nExported today\n",
	} {
		w, err := parsePair(content)
		if err != nil || !floats.EqualApprox(w.times, []float64{-2, 0, 2}, 1e-12) || !slices.Equal(w.amplitudes, []float64{0.5, 1250.25, -0.125}) {
			t.Errorf("%s: got %v, %v", name, w, err)
		}
	}
}

func TestAFaultyOrAmbiguousTableIsRefusedByLineAndCause(t *testing.T) {
	for content, want := range map[string]string{
		"time_ms,amplitude\n-2,0.5\n0,one\n2,0.5":       `t.csv, line 3: "one" in column "amplitude" is not a number`,
		"time_ms,amplitude\n2-,0.5-\n0,1\n2,0.5":        `line 2: "2-" in column "time_ms"`,
		"time_ms,amplitude\n-2,\n0,1\n2,1":              `line 2: column "amplitude" has no value`,
		"time_ms,amplitude\n-2,1\n0,-999.25":            `line 3: column "amplitude" has no value`,
		"time,amplitude\n0,1\n0.5,1":                    `could be in ms or s; put the unit in its name in the header, as in "time (ms)"`,
		"time (min),amplitude\n0,1\n1,1":                `unknown time unit "min"`,
		"time_ms,amplitude\ns,\n0,1\n1,1":               "another unit",
		"time_ms,amplitude\n0,0,5\n2,1,5":               "line 2: the row has 3 values for 2 columns",
		"time_ms amplitude\n0 1\n2 1\n4\n6 1\n8 1":      "line 4: the row has 1 values",
		"time_ms;amplitude\n0;1,250\n2;3":               "decimal mark or separate thousands",
		"time_ms;amplitude\n0;1.250\n2;0,5":             "decimal mark or separate thousands",
		"time_ms,time_s,amplitude\n0,0,1\n1000,1,1":     "columns 1 and 2 are both named",
		"when,amplitude\n0,1\n2,1":                      `no column is named time among "when", "amplitude"`,
		"time_ms,amplitude\n0,\"1\n2,1":                 "line 2: a quote is never closed",
		"time_ms,amplitude":                             "no row of numbers",
		strings.Repeat("1,", textfile.MaxColumns) + "1": "limit of 10000 columns",
	} {
		if _, err := parsePair(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: want %q, got %v", content, want, err)
		}
	}
}

func TestThousandsMarksAreToldFromThreeDecimals(t *testing.T) {
	for cell, want := range map[string]float64{
		"2,851.760": 2851.76, "2.851,760": 2851.76, "2 851,760": 2851.76, "2'851.760": 2851.76, "-1,002,851.760": -1002851.76,
		"1.002.851": 1002851, "2,000.61": 2000.61, "1,002.851,76": 0, "1,002,85": 0,
	} {
		if n, ok := parseNumber(cell); n.value != want || ok != (want != 0) {
			t.Errorf("%s: got %v, %v", cell, n.value, ok)
		}
	}
}

func TestALineThatLooksLikeARowIsReadOrDrawsAWarning(t *testing.T) {
	for content, want := range map[string]struct {
		last   float64
		warned bool
	}{
		"ab2;rho\n1;10\n2;20\n3;30\n4,40\n":                 {40, false},
		"1 10 wet ground\n2 20\n3 30\n4 40\n":               {40, false},
		"site,ab2,rho\nA,1,10\nA,2,20\n#2,1,40\n":           {40, false},
		"ab2 mn  rho\n100 120  10\n200 120  20\n":           {20, false},
		"ab2,rho\n1,10\n2,20\nTotal,30\nMade on 3 May 2020": {20, false},
		"ab2,mn,rho\n1,1,10\n2,1,20\n4;1;40;wet\n":          {20, true},
		"ab2,mn,rho\n1,1,10\n2,1,20\n4:1:40\n":              {20, true},
		"site,ab2,rho\nA,1,10\nA,2,20\n#2,1,\n":             {20, true},
		"1;10\n2,20\n3,30\n4,40\n":                          {40, true},
	} {
		table := must(parseText(content))
		got := must(table.Numbers(Rhoa.At(2)))
		if said := table.Close().Lines(notice.Warning); got[len(got)-1] != want.last || (said != nil) != want.warned {
			t.Errorf("%q: got %v, %q", content, got, said)
		}
	}
}

func TestTooManyCellsAreRefusedBeforeTheyAreMade(t *testing.T) {
	const width = 200
	lines := slices.Repeat([]string{strings.Repeat("1,", width-1) + "1"}, textfile.MaxValues/width+1)
	if _, _, err := (&Table{separator: ','}).split(&textfile.Text{Lines: lines}, 0); err == nil || !strings.Contains(err.Error(), "line 500001: the table is past the limit") {
		t.Errorf("got %v", err)
	}
}

func TestColumnsAreFoundByUsualNamesAndConverted(t *testing.T) {
	read := func(name string) *Table { return must(Read(filepath.Join(fixtures, name))) }
	for i, c := range []struct {
		table  *Table
		column Column
		want   []float64
	}{
		{read("sounding.csv"), AB2, []float64{1.5, 10, 100, 1000}},
		{read("sounding.csv"), Rhoa, []float64{1250.5, 640.25, 88, 215.75}},
		{read("sounding.csv"), RhoaStd.OrAbsent(), nil},
		{read("statics.csv"), Delay, []float64{-4.25, 2, 1.125, 0}},
		{read("checkshot.txt"), TVDSS.WithGaps(), []float64{0, -999, -1009, -2000}},
		{read("checkshot.txt"), Time, []float64{0, 1000, 1008, 1800}},
		{read("deviation.txt"), Inclination.At(2), []float64{0, 2.5, 30.25}},
		{must(parseText("My survey\n# as first drilled\n0 0 0\n10 1 2")), Azimuth.At(3), []float64{0, 2}},
		{must(parseText("ab2_m,rhoa_ohmm,std_ohmm\n1,20,3")), RhoaStd, []float64{3}},
		{must(parseText("cdp,vrms_ft_s\n1,10000")), Vrms, []float64{3048}},
		{must(parseText("t0,\"Velocity, km/s\"\n1,2.5")), Vrms, []float64{2500}},
		{must(parseText("t0,vrms\n0.5,\"2,500\"")), Vrms, []float64{2500}},
		{must(parseText("layer,property,min,max,step\n1,vp,1,2\n2,vp,1,2,0.5\n3,vp,1,2,n/a")), Step.WithGaps(), []float64{math.NaN(), 0.5, math.NaN()}},
		{must(parseText("il xl twt_s\n1 1 1.5\n1 2 1e30")), Time.WithGaps(), []float64{1500, math.NaN()}},
	} {
		if got, err := c.table.Numbers(c.column); err != nil || !floats.Same(got, c.want) {
			t.Errorf("case %d: got %v, %v, want %v", i+1, got, err, c.want)
		}
	}
	statics := read("statics.csv")
	if kinds := must(statics.Texts(StaticKind)); kinds[2] != "receiver" || statics.Line(2) != 4 {
		t.Errorf("got %q on line %d", kinds[2], statics.Line(2))
	}
}

func TestTravelTimeIsSettledByNameUnitOrSonicOrElseAskedFor(t *testing.T) {
	sonic := func(times []float64) float64 { return 1030 / (times[1] - times[0]) } // 3% of drift
	for _, c := range []struct {
		name, value string
		sonic       func([]float64) float64
		refusal     string
	}{
		{"Two Way Time", "1000", nil, ""}, {"owt_s", "0.5", nil, ""}, {"time", "0.5", sonic, ""}, {"time_ms", "500", sonic, ""},
		{"twt", "1", sonic, ""}, {"time_ms", "1000", nil, "one-way or two-way"}, {"twt", "1", nil, "ms or s"},
		{"time_ms", "700", sonic, "one-way or two-way"},
	} {
		got, err := must(parseText("tvd," + c.name + "\n0,0\n1500," + c.value)).TwoWayTimes(c.sonic)
		if c.refusal == "" && (err != nil || got[1] != 1000) || c.refusal != "" && (err == nil || !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%s of %s: got %v, %v", c.name, c.value, got, err)
		}
	}
}

func TestUsersTextIsWrittenAsTextAndNaNAsNothing(t *testing.T) {
	var out bytes.Buffer
	err := Write(&out, Series{Name: "=name", Texts: []string{"@SUM(A1)", " -1+1", "a;=b"}}, Series{Name: "v", Numbers: []float64{-1.5, math.NaN(), 1e-9}})
	if want := "'=name,v\n'@SUM(A1),-1.5\n' -1+1,\na;'=b,1e-09\n"; err != nil || out.String() != want {
		t.Errorf("got %q, %v", out.String(), err)
	}
	if err := Write(&out, Series{Numbers: []float64{1}}, Series{}); err == nil {
		t.Error("columns of two lengths were written")
	}
}

func TestWrittenTextReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.StringMatching(`[=+@#%'"a-cé-][a-c ,"'=]{0,8}[a-c]`), 1, 8).Draw(t, "texts")
		var out bytes.Buffer
		if err := Write(&out, Series{Name: "kind", Texts: want}, Series{Name: "x", Numbers: make([]float64, len(want))}); err != nil {
			t.Fatal(err)
		}
		if got := must(must(parseText(out.String())).Texts(StaticKind)); !slices.Equal(got, want) {
			t.Fatalf("%s gave %q", out.String(), got)
		}
	})
}

func FuzzTable(f *testing.F) {
	for _, path := range must(filepath.Glob(filepath.Join(fixtures, "*"))) {
		f.Add(string(must(os.ReadFile(path))))
	}
	f.Add("# t;a\nTime;12deg\n[s];\n0;1.250,5\n0,002;\"1\"\nTotal;3")
	f.Fuzz(func(t *testing.T, content string) {
		table, err := parseText(content)
		if err == nil {
			if table.Len() == 0 {
				t.Fatal("a table has no rows")
			}
			if times, err := table.TwoWayTimes(nil); err == nil && len(times) != table.Len() {
				t.Fatalf("%d times for %d rows", len(times), table.Len())
			}
			table.Close()
			_, err = parsePair(content)
		}
		if err != nil && (!strings.HasPrefix(err.Error(), "t.csv") || strings.Contains(err.Error(), "\n")) {
			t.Fatalf("the message is not one line that names the file: %q", err)
		}
	})
}
