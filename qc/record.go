package qc

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

func (r *result) description() string {
	span := figure.Between(r.Vertical.Values...)
	parts := []string{r.Kind + " inversion", r.Size(r), fmt.Sprintf("%g to %g %s", span.Min, span.Max, r.Vertical.Unit)}
	if r.layered() {
		parts[2] = counted(len(r.Vertical.Values), "layer")
	}
	for _, fact := range [][2]string{{"shard", r.text("shard")}, {"method", r.text("method")}, {"seisbayes", r.text("program_version")}} {
		if name, value := fact[0], fact[1]; value != "" {
			parts = append(parts, name+" "+value)
		}
	}
	return strings.Join(parts, " · ")
}

// stored returns what the run had to say.
func (r *result) stored() notice.List { return notice.Stored(r.Attributes, "estimates") }

// runSection lists what was estimated, and every other attribute.
func (r *result) runSection() page.Section {
	stored := r.stored()
	record, settings := page.Panel{Heading: "Record", Half: true}, page.Panel{Heading: "Settings", Half: true}
	for _, name := range slices.Sorted(maps.Keys(r.Attributes)) {
		if setting, ok := strings.CutPrefix(name, "setting_"); ok {
			settings.Rows = append(settings.Rows, []string{setting, r.text(name)})
		} else if !slices.Contains([]string{notice.Attribute, "warnings", "estimates", "sounding_name", "identity", "shard_note"}, name) {
			record.Rows = append(record.Rows, []string{name, r.text(name)})
		}
	}
	panels := []page.Panel{
		{Heading: "Warnings", List: stored.Lines(notice.Warning)}, {Heading: "What was estimated or guessed", List: stored.Lines(notice.Estimate)},
		settings, record,
	}
	return page.Section{Heading: "The run", Panels: slices.DeleteFunc(panels, func(p page.Panel) bool { return len(p.List)+len(p.Rows) == 0 })}
}
