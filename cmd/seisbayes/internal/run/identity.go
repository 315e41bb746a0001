package run

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// identityAttribute holds a result's identity, as JSON.
const identityAttribute = "identity"

// identity is all on which a run's numbers depend. Journals and results store it, so its keys must stay.
type identity struct {
	Version  string            `json:"version"`
	Command  string            `json:"command"`
	Settings map[string]string `json:"settings"` // with each file's name replaced by its number among the inputs
	Inputs   []record.Input    `json:"inputs"`
	Items    int               `json:"items"`    // in the whole job
	Prepared string            `json:"prepared"` // a digest of what was estimated before the first item
	Shard    string            `json:"shard,omitempty"`

	Arithmetic string `json:"arithmetic,omitempty"` // a digest of how the processor rounds; the first release stored none
}

// filesSetting stands among the settings for the job's own file names.
const filesSetting = "inputs"

func identify(r *record.Record, layout *posterior.Layout, items int) identity {
	id := identity{Version: r.Version, Command: r.Command, Settings: map[string]string{}, Inputs: r.Inputs, Items: items, Prepared: layoutDigest(layout)}
	id.Arithmetic = arithmeticDigest()
	maps.Copy(id.Settings, r.Settings)
	id.Settings[filesSetting] = strings.Join(r.Files, "\n")
	for name, value := range id.Settings {
		var values []string
		for one := range strings.SplitSeq(value, "\n") {
			values = append(values, id.withoutNames(record.Printable(one)))
		}
		if id.Settings[name] = strings.Join(values, " "); slices.Contains(r.Folders, name) {
			id.Settings[name] = "FOLDER" // whose files are among the inputs
		}
	}
	return id
}

var numberedInput = regexp.MustCompile(`<file (\d+)>`)

// withoutNames replaces the inputs' names in a setting, such as a.las,checkshot=a.csv or top.csv-20:base.csv.
func (id identity) withoutNames(setting string) string {
	var done strings.Builder
	for starts := true; setting != ""; {
		var found record.Input
		for _, input := range id.Inputs {
			rest, begins := strings.CutPrefix(setting, input.Name)
			if starts && begins && (rest == "" || strings.Contains(",:+-", rest[:1])) && len(input.Name) > len(found.Name) {
				found = input
			}
		}
		if found.Name != "" {
			fmt.Fprintf(&done, "<file %d>", 1+slices.IndexFunc(id.Inputs, func(i record.Input) bool { return i.Fingerprint == found.Fingerprint }))
			setting, starts = setting[len(found.Name):], false
			continue
		}
		done.WriteByte(setting[0])
		setting, starts = setting[1:], strings.Contains(",:=", setting[:1])
	}
	return done.String()
}

// shown returns a setting as the user wrote it.
func (id identity) shown(name string) string {
	return cmp.Or(numberedInput.ReplaceAllStringFunc(id.Settings[name], func(mark string) string {
		var number int
		if _, err := fmt.Sscanf(mark, "<file %d>", &number); err != nil || number < 1 || number > len(id.Inputs) {
			return mark
		}
		return id.Inputs[number-1].Name
	}), "not given")
}

// layoutDigest covers the numbers that all traces share, such as the marginals' bins and the wavelet.
func layoutDigest(l *posterior.Layout) string {
	arrays := [][]float64{l.Vertical.Values, {float64(l.Bins), float64(l.Realizations), float64(len(l.Parameters))}}
	for _, p := range l.Properties {
		arrays = append(arrays, p.Edges)
	}
	for _, v := range l.Extras {
		arrays = append(arrays, v.Values)
	}
	digest := sha256.New()
	for _, values := range arrays {
		_ = binary.Write(digest, binary.LittleEndian, values) // a hash takes everything
	}
	return fmt.Sprintf("%x", digest.Sum(nil))
}

// pipe returns the name of an input whose content cannot be compared with another run's, if there is one.
func (id identity) pipe() string {
	for _, input := range id.Inputs {
		if input.Digest == record.PipeDigest {
			return input.Name
		}
	}
	return ""
}

// whole returns the identity of the job of which this is a shard.
func (id identity) whole() identity {
	id.Shard, id.Inputs = "", slices.Clone(id.Inputs)
	for i := range id.Inputs {
		if id.Inputs[i].Partial {
			id.Inputs[i].Digest = ""
		}
	}
	return id
}

// changes says how a run differs from an earlier one, and is nil for the same run.
func (id identity) changes(earlier identity) (all notice.List) {
	compare := func(code notice.Code, what, now, then string) {
		if now != then {
			all.Add(notice.Remark(code, "{what} was {was} and is {is}", what, then, now))
		}
	}
	if compare("changed.command", "the command", id.Command, earlier.Command); all != nil {
		return all
	}
	compare("changed.version", "the version of seisbayes", id.Version, earlier.Version)
	compare("changed.setting", "‹shard›", cmp.Or(id.Shard, "not given"), cmp.Or(earlier.Shard, "not given"))
	names := maps.Clone(id.Settings)
	maps.Copy(names, earlier.Settings)
	for _, name := range slices.Sorted(maps.Keys(names)) {
		what := "‹" + name + "›"
		if name == filesSetting {
			what = "the data"
		}
		if id.Settings[name] != earlier.Settings[name] {
			compare("changed.setting", what, id.shown(name), earlier.shown(name))
		}
	}
	if all == nil {
		compare("changed.input", "the number of input files", fmt.Sprint(len(id.Inputs)), fmt.Sprint(len(earlier.Inputs)))
	}
	for i := 0; i < len(id.Inputs) && len(id.Inputs) == len(earlier.Inputs); i++ {
		now, then := id.Inputs[i], earlier.Inputs[i]
		sameShare := id.Shard == earlier.Shard && now.Partial == then.Partial && now.Digest != "" && then.Digest != ""
		switch {
		case now.Digest == record.PipeDigest:
			all.Add(notice.Remark("changed.input", "{file} is a pipe, whose content cannot be compared", now.Name))
		case now.Fingerprint == then.Fingerprint && (!sameShare || now.Digest == then.Digest):
		case now.Fingerprint != then.Fingerprint && content(now.Fingerprint) == content(then.Fingerprint):
			all.Add(notice.Remark("changed.input", "{file} is less regular than its sample suggested, and was read in two ways (run the earlier shards again with ‹replace›)", now.Name))
		case now.Name == then.Name:
			all.Add(notice.Remark("changed.input", "the content of {file} has changed", now.Name))
		default:
			all.Add(notice.Remark("changed.input", "the content of {file} is not that of {was}", now.Name, then.Name))
		}
	}
	if all == nil {
		compare("changed.input", "the number of traces", fmt.Sprint(id.Items), fmt.Sprint(earlier.Items))
	}
	if all == nil && (id.Prepared != earlier.Prepared || !maps.Equal(id.Settings, earlier.Settings)) {
		all.Add(notice.Remark("changed.preparation", "the prior or the wavelet came out otherwise, as it may with another build or kind of processor"))
	}
	if all == nil && id.Arithmetic != earlier.Arithmetic && id.Arithmetic != "" && earlier.Arithmetic != "" {
		all.Add(notice.Remark("changed.arithmetic", "the kernels give other numbers, as they do with another build or kind of processor"))
	}
	return all
}

// refusal is the error for a run that is not the same as an earlier one.
func refusal(changes notice.List, head, cure string) error {
	return notice.Explained{Causes: changes, Err: errors.New(head + strings.Join(changes.Lines(notice.Note), ", and ") + "; " + cure)}
}

// content leaves out the part of a survey's fingerprint that says how it was read.
func content(fingerprint string) string {
	before, _, _ := strings.Cut(fingerprint, "-")
	return before
}

func parseIdentity(stored any) (id identity, ok bool) {
	text, _ := stored.(string)
	err := json.Unmarshal([]byte(text), &id)
	return id, err == nil && id.Command != "" && id.Settings != nil && id.Items >= 0
}

// jsonOf encodes a value that cannot fail to be encoded.
func jsonOf(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value)
	return strings.TrimSpace(text.String())
}
