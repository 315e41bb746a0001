package horizon

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// The survey has 4 inlines of 5 crosslines, 25 m apart.
func binAt(i, j int) gather.Place {
	return gather.Place{CDP: 701 + 5*i + j, Inline: 310 + i, Crossline: 2040 + j, X: 431_000 + 25*float64(j), Y: 6_477_000 + 25*float64(i)}
}

func cube() formats.Traces {
	s := formats.Traces{FirstMs: 500, LastMs: 3000}
	for n := range 20 {
		s.Places = append(s.Places, binAt(n/5, n%5))
	}
	return s
}

func truth(p gather.Place) float64 {
	return 1500.25 + 7*float64(p.Inline-310) + 3*float64(p.Crossline-2040)
}

// rows fills in a form for each trace.
func rows(form string) string {
	var text strings.Builder
	for n, p := range cube().Places {
		number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
		text.WriteString(strings.NewReplacer("{il}", strconv.Itoa(p.Inline), "{xl}", strconv.Itoa(p.Crossline), "{cdp}", strconv.Itoa(p.CDP),
			"{x}", number(p.X), "{y}", number(p.Y), "{xft}", number(p.X/footM), "{yft}", number(p.Y/footM), "{far}", number(p.X+400),
			"{t}", number(truth(p)), "{s}", number(truth(p)/1000), "{half}", number(truth(p)/2), "{deep}", number(truth(p)+200), "{amp}", number(900.5+130*float64(n*n%7)),
			"{card}", fmt.Sprintf("%16.8E%16.8E%3d%3d%9.2f%10.2f%10.2f%5d", p.X, p.Y, 100, 14, truth(p), float64(p.Crossline), float64(p.Crossline), n),
		).Replace(form) + "\n")
	}
	return text.String()
}

// downColumns lists the times from north to south, a column at a time.
func downColumns(form string) (text string) {
	for j := range 5 {
		for i := 3; i >= 0; i-- {
			text += fmt.Sprintf(form, -truth(binAt(i, j)))
		}
		text += "\n"
	}
	return text
}

// irap is a grid that is turned about a corner, with 25 m between its nodes.
func irap(degrees float64, corner gather.Place, columns, count int) string {
	text := fmt.Sprintf("-996 %d 25 25\n%.1f 0 %.1f 0\n%d %g %.1f %.1f\n0 0 0 0 0 0 0\n", count, corner.X, corner.Y, columns, degrees, corner.X, corner.Y)
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	for n := range columns * count {
		along, across := float64(n%columns), float64(n/columns)
		text += fmt.Sprintf("%.4f\n", truth(corner)+3*(along*cos-across*sin)+7*(along*sin+across*cos))
	}
	return text
}

const (
	zmapHeader   = "! made for a test\n@top HEADER, GRID, 4\n%d, -7777.0, , 2, 1\n4, 5, 431000.0, 431100.0, 6477000.0, 6477075.0\n0.0, 0.0, 0.0\n@\n+ Grid data starts after this line\n"
	iesxHeader   = "PROFILE %-17sTYPE 1  4 a remark     %s_ci7m.ifdf     m  %s\nSNAPPING PARAMETERS 5     0 1\n"
	worksHeader  = "@File_Version: 4\n@Project_Unit_is: meters , UTM\n#Export_XY_Unit___-> meters\n#Horizon_name____-> %s\n#Horizon_attribute___-> %s_STRUCTURE\n#Export_Z_Unit___-> %s\n#Horizon_data_domain___-> %[2]s\nA remark\n#End_of_Horizon_ASCII_Header_\n"
	petrelHeader = "# Petrel Points with attributes\n# Unit in X and Y direction: m\n# Unit in depth: %s\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\n%sEND HEADER\n"
	quotedHeader = "# \"Inline\"\t\"Crossline\"\t\"Z\"\n# - - - - -\n"
)

// export is a file, any keys after its name, and the warning or the error's words that it must draw.
type export struct{ text, keys, warns, fails string }

func exports() map[string]export {
	plain, third := rows("{il} {xl} {t}"), "311 2042 1513.25"
	two := quotedHeader + rows("\"base sand\"\t{il}\t{xl}\t{deep}") + quotedHeader + rows("\"top sand\"\t{il}\t{xl}\t{t}")
	lines := "line,cdp,twt_ms\n" + rows("L-1,{cdp},{deep}") + rows("L-2,{cdp},{t}")
	all := map[string]export{
		"OpendTect, numbered":     {text: "# 1: X\n# 2: Y\n# 3: Inline\n# 4: Crossline\n# 5: Z\n# 6: Peak value\n# - - -\n" + rows("{x}\t{y}\t{il}\t{xl}\t{t}\t{amp}")},
		"OpendTect, saved again":  {text: "A title\n# 1: Inline\n# 2: Crossline\n# 3: Z\n# 4: Amplitude\n" + rows("top;{il};{xl};{t};{amp}"), warns: "table.lines-unused"},
		"Geo-EAS":                 {text: "top sand\n3\nTWT\nCrossline\nInline\n" + rows("{t} {xl} {il}"), warns: "table.lines-unused"},
		"numbered columns":        {text: "# col 1: crossline\n# col 2: inline\n# col 3: time (s)\n" + rows("{xl} {il} {s}")},
		"RMS points":              {text: rows("{x} {y} {t}") + "999.000000 999.000000 999.000000\n"},
		"seconds, then amplitude": {text: rows("{x},{y},{il},{xl},{s},{amp}"), warns: "horizon.time-doubted table.columns-unused"},
		"a unit in three words":   {text: "# Z unit: ms\n" + plain},
		"labelled points":         {text: "name,x,y,twt\n" + rows("P{cdp},{x},{y},{t}")},
		"OpendTect, seconds":      {text: quotedHeader + rows("{il}\t{xl}\t{s}")},
		"OpendTect, 2-D":          {text: "# \"Line name\"\t\"X\"\t\"Y\"\t\"TrcNr\"\t\"Z(s)\"\n#-----\n" + rows("\"   line 7\"  {x}  {y}  {cdp}  {s}")},
		"2-D with no header":      {text: rows("L7 {x} {y} {cdp} {t}")},
		"one of two":              {text: two, keys: ",horizon=Top Sand"},
		"two":                     {text: two, fails: `holds the horizons "base sand", "top sand"`},
		"neither of two":          {text: two, keys: ",horizon=shale", fails: `has no horizon "shale"`},
		"two with no names":       {text: plain + rows("{il} {xl} {deep}"), fails: "line 21: is a second time"},
		"a column for each":       {text: "x,y,Base,Top\n" + rows("{x},{y},{deep},{t}"), keys: ",horizon=top", warns: "table.columns-unused"},
		"one of two lines":        {text: lines, keys: ",line=L-2"},
		"two lines":               {text: lines, fails: `holds the lines "L-1", "L-2"`},
		"shotpoints":              {text: "SP,TWT\n" + rows("{cdp},{t}"), warns: "horizon.numbers-doubted"},
		"line and trace":          {text: "X,Y,Line,Trace,Time,Amplitude\n" + rows("{x},{y},{il},{xl},{s},{amp}")},
		"one-way":                 {text: "cdp,owt_ms\n" + rows("{cdp},{half}")},
		"Petrel":                  {text: fmt.Sprintf(petrelHeader, "ms", "FLOAT,\"Seismic inline\"\nINT,Crossline\n") + rows("{x} {y} -{t} {il} {xl}")},
		"Petrel, Z and TWT":       {text: fmt.Sprintf(petrelHeader, "m", "FLOAT,TWT auto\n") + rows("{x} {y} -{deep} -{t}")},
		"Petrel in depth":         {text: fmt.Sprintf(petrelHeader, "m", "") + rows("{x} {y} -{t}"), fails: "line 3: the horizon is in depth"},
		"Charisma":                {text: rows("INLINE :  {il} XLINE :{xl}  {x}  {y}  {t}")},
		"Charisma, no numbers":    {text: rows("top INLINE : 2147483647 XLINE : 2147483647 {x} {y} {t}")},
		"IESX":                    {text: fmt.Sprintf(iesxHeader, "base", "3d", "ms") + "EOD\n" + fmt.Sprintf(iesxHeader, "top sand", "3d", "ms") + rows("{card} 3.4028235E+38 I    {il} XX\n\t{t}") + "EOD"},
		"IESX, 2-D":               {text: fmt.Sprintf(iesxHeader, "top", "2d", "ms") + rows("{card}               2 line 7") + "EOD\n"},
		"IESX, cut short":         {text: fmt.Sprintf(iesxHeader, "top", "2d", "ms") + rows("{card}               2 line 7"), warns: "horizon.no-end"},
		"IESX in depth":           {text: fmt.Sprintf(iesxHeader, "top", "3d", "ft") + rows("{card} 0.0 I {il}") + "EOD\n", fails: "in depth"},
		"OpenWorks": {text: fmt.Sprintf(worksHeader, "base", "TIME", "ms") + rows("{il}.0 {xl} {x} {y} {deep}") + fmt.Sprintf(worksHeader, "top", "TIME", "ms") + rows("{il}.0 {xl} {x} {y} {t}"),
			keys: ",horizon=top"},
		"OpenWorks in depth": {text: fmt.Sprintf(worksHeader, "top", "DEPTH", "meters") + rows("{x} {y} {t}"), fails: "line 7: the horizon is in depth"},
		"EarthVision": {text: "# Type: scattered data\n# Field: 1 x\n# Field: 2 y\n# Field: 3 z milliseconds\n# Field: 4 column\n# Field: 5 row\n# Units: meters\n# End:\n" +
			rows("{x} {y} -{t} {xl} {il}")},
		"ZMAP+":                   {text: fmt.Sprintf(zmapHeader, 12) + strings.Replace(downColumns("%12.2f"), "-1513.25", "-7777.00", 1)},
		"ZMAP+, fields that meet": {text: fmt.Sprintf(zmapHeader, 8) + downColumns("%8.2f")},
		"ZMAP+, implied points":   {text: fmt.Sprintf(zmapHeader, 9) + strings.ReplaceAll(downColumns("%10.2f"), ".", "")},
		"ZMAP+, cut short":        {text: fmt.Sprintf(zmapHeader, 8) + downColumns("%8.2f")[:66], fails: "ends after 8 of the 20 nodes"},
		"CPS-3":                   {text: "FSASCI 0 1 \"Computed\" 0 1E+030\nFSATTR 0 0\nFSLIMI 431000 431100 6477000 6477075 -1600 -1500\nFSNROW 4 5\nFSXINC 25 25\n->top\n" + downColumns(" %g")},
		"Irap":                    {text: irap(0, binAt(0, 0), 5, 4)},
		"Irap, turned":            {text: irap(30, binAt(-8, -2), 16, 16)},
		"in depth by its name":    {text: "x,y,depth\n" + rows("{x},{y},{t}"), fails: "in depth"},
		"in depth by its title":   {text: "# top sand depth map\nx,y,z\n" + rows("{x},{y},{t}"), warns: "horizon.depth-doubted table.lines-unused"},
		"a name first":            {text: rows("\"top sand\"\t{x}\t{y}\t{il}\t{xl}\t{t}")},
		"five columns":            {text: rows("{il} {xl} {x} {y} {t}")},
		"numbers last":            {text: rows("{x} {y} {t} {il} {xl}")},
		"an attribute last":       {text: rows("{il} {xl} {t} {amp}"), warns: "horizon.time-doubted table.columns-unused"},
		"an attribute first":      {text: rows("{il} {xl} {amp} {t}"), warns: "horizon.time-doubted table.columns-unused"},
		"a coherence last":        {text: rows("{x} {y} {t} 0.{xl}"), warns: "table.columns-unused"},
		"feet":                    {text: "x,y,z\n" + rows("{xft},{yft},{t}")},
		"stated feet":             {text: "x (ft),y (ft),inline,xline,z\n" + rows("{xft},{yft},{il},{xl},{t}")},
		"swapped":                 {text: "inline,crossline,z\n" + rows("{xl},{il},{t}"), fails: "swapped"},
		"other coordinates":       {text: "inline,crossline,x,y,z\n" + rows("{il},{xl},{far},{y},{t}"), warns: "horizon.places-differ"},
		"a declared null":         {text: "# null: 2900\n" + strings.Replace(plain, third, "311 2042 2900", 1)},
	}
	for _, null := range []string{"0", "9999", "-99999", "-999.25", "1e30"} {
		all["a null of "+null] = export{text: strings.Replace(plain, third, "311 2042 "+null, 1)}
	}
	return all
}

func readExport(t testing.TB, text, keys string, traces formats.Traces) (*Horizon, error) {
	path := filepath.Join(t.TempDir(), "top.dat")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Read(ParseSource(path+keys), traces)
}

func warnings(h *Horizon) string {
	var codes []string
	for _, n := range h.Notices {
		if n.Level == notice.Warning || strings.HasSuffix(string(n.Code), "-unused") {
			codes = append(codes, string(n.Code))
		}
	}
	return strings.Join(codes, " ")
}

func TestEachExportGivesTheRightTimesOrSaysWhyNot(t *testing.T) {
	for name, e := range exports() {
		h, err := readExport(t, e.text, e.keys, cube())
		if err != nil || e.fails != "" {
			if e.fails == "" || err == nil || !strings.Contains(err.Error(), e.fails) {
				t.Errorf("%s: wanted the error %q, got %v", name, e.fails, err)
			}
			continue
		}
		if warnings(h) != e.warns {
			t.Errorf("%s: wanted the warning %q, got %v", name, e.warns, h.Notices)
		}
		if i := slices.IndexFunc(cube().Places, func(p gather.Place) bool { return !(math.Abs(h.TimeMs(p)-truth(p)) < 0.01) }); i >= 0 {
			t.Errorf("%s: %v is at %g ms, not %g", name, cube().Places[i], h.TimeMs(cube().Places[i]), truth(cube().Places[i]))
		}
	}
}

func TestAHorizonAtOddsWithTheTracesDrawsAWarning(t *testing.T) {
	short, whole, square := cube(), cube(), cube()
	short.LastMs, whole.FirstMs = 1520, 0
	for i := range square.Places {
		square.Places[i].Crossline -= 1730
	}
	for code, c := range map[string]struct {
		text   string
		traces formats.Traces
	}{
		"horizon.outside-record": {rows("{il} {xl} {t}"), short},
		"horizon.unit-doubted":   {"cdp,twt_ms\n" + rows("{cdp},{s}"), whole},
		"horizon.spike":          {strings.Replace(rows("{il} {xl} {t}"), "1513.25", "999", 1), cube()},
		"horizon.misses":         {"cdp,twt_ms\n690,1500\n708,1510\n", cube()},
		"horizon.swapped":        {"crossline,inline,x,y,twt_ms\n" + strings.ReplaceAll(rows("{il},{xl},{x},{y},{t}"), ",204", ",31"), square},
	} {
		if h, err := readExport(t, c.text, "", c.traces); err != nil {
			t.Errorf("%s: %v", code, err)
		} else if warnings(h) != code {
			t.Errorf("wanted %s, got %v", code, h.Notices)
		}
	}
}

func TestAFileOfSeveralPartsIsReadAndCountedWhole(t *testing.T) {
	text, padding := []byte(quotedHeader), strings.Repeat(" ", 1000)
	for n := range 1200 {
		text = fmt.Appendf(text, "%d\t%d\t%g%s\n", 310+n/5, 2040+n%5, -truth(binAt(n/5, n%5)), padding)
	}
	path := filepath.Join(t.TempDir(), "top.dat")
	if err := os.WriteFile(path, append(text, "550\t2040\t1e30\n"...), 0o666); err != nil {
		t.Fatal(err)
	}
	h, err := Read(Source{Path: path}, cube())
	if err != nil {
		t.Fatal(err)
	}
	if last := binAt(239, 4); h.TimeMs(last) != truth(last) {
		t.Errorf("the last pick is %g ms, not %g", h.TimeMs(last), truth(last))
	}
	table, err := formats.ScanHorizon(path)
	if err != nil {
		t.Fatal(err)
	}
	if a := table.Account(); a.Rows != 1201 || *a.Columns[2].Min != 1500.25 || *a.Columns[0].Max != 549 || a.Skipped[0].FirstLine != 1203 {
		t.Errorf("the account is %+v", a)
	}
}

// FuzzRead starts from a file of each layout.
func FuzzRead(f *testing.F) {
	for _, e := range exports() {
		f.Add(e.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		h, err := readExport(t, text, "", cube())
		if err != nil {
			if !strings.Contains(err.Error(), "top.dat") {
				t.Errorf("the error names no file: %v", err)
			}
			return
		}
		for _, p := range cube().Places {
			if timeMs := h.TimeMs(p); math.IsNaN(timeMs) || math.IsInf(timeMs, 0) {
				t.Errorf("%v is at %g ms", p, timeMs)
			}
		}
	})
}
