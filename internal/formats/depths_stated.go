package formats

import (
	"regexp"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
)

// This file reads what a header line says of a checkshot's or of tops' depths, where the columns' names leave it open.

var (
	bareDepth    = regexp.MustCompile(`^(top)?(depth|dept|dep)$`)
	bareVertical = regexp.MustCompile(`^` + verticalWord + `$`)

	aboutDepths  = regexp.MustCompile(`(?i)^(all |the )?depths?\b\D*$`)
	saysSubsea   = regexp.MustCompile(`(?i)\b(m?tvd[ _-]?(ss|msl)|ss[ _-]?tvd|sub.?sea)\b`)
	saysSeaLevel = regexp.MustCompile(`(?i)\b(msl|sea level)\b`)
	saysGround   = regexp.MustCompile(`(?i)\b(gl|ground|sea ?(bed|floor)|mud ?line)\b`)
	saysVertical = regexp.MustCompile(`(?i)\b(tvd|vertical)\b`)
	// A line that speaks of the hole or the rig too, or gives one depth, does not say what a column holds.
	saysMore = regexp.MustCompile(`(?i)\b(md|along|above|r?kb|kelly|rt|rotary|drill floor)\b|\d\s*(m|ft)?\s*\(?(tvd|ss|sub)|(ss|msl|sea)\)?\s*[:=]\s*-?\d`)
)

// nameDepth gives a column named just depth, or TVD, the kind that a header line states. It warns of a line that gives
// the depths another zero than the rig, and cannot be applied.
func nameDepth(t *table.Table) {
	found := depthColumns(t)
	if len(found) == 0 || found[BelowSea] != nil || found[BelowDatum] != nil {
		return
	}
	plain, vertical := -1, columnLike(t, bareVertical)
	if len(found) == 1 && len(found[PlainDepth]) == 1 {
		plain = columnLike(t, bareDepth)
	}
	for _, line := range t.Header() {
		states := aboutDepths.MatchString(line.Text)
		fromSea := saysSubsea.MatchString(line.Text) || states && saysSeaLevel.MatchString(line.Text)
		switch column := max(plain, vertical); {
		case saysMore.MatchString(line.Text):
			continue
		case states && fromSea && column >= 0:
			t.Headings[column].Name = "tvdss"
		case fromSea && (states || plain >= 0), states && saysGround.MatchString(line.Text):
			t.Say(notice.Warn("depths.zero-doubted", "line {line} speaks of depths from the sea or the ground, and the file's are taken from the same zero as the logs'", line.Line).
				Advise("name the column TVDSS if it is vertical from sea level; otherwise bring the depths to the logs' zero, and remove the line"))
		case states && plain >= 0 && saysVertical.MatchString(line.Text):
			t.Headings[plain].Name = "tvd"
		default:
			continue
		}
		t.UseLine(line.Line, "kind of depth")
		return
	}
}
