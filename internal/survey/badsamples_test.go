package survey

import (
	"encoding/binary"
	"math"
	"reflect"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

func TestWidenedSharesCountBadSamplesAsAWholeOpeningDoes(t *testing.T) {
	data := encode(t, segy.WriterOptions{Offsets: segy.Angle}, line(300, 2))
	for _, trace := range []int{250, 251, 590} { // in the second share and the third
		binary.BigEndian.PutUint32(data[3600+256*trace+240:], math.Float32bits(float32(math.NaN())))
	}
	in := save(t, data)
	want := mustOpen(t, Options{}, in).Notices().At(notice.Warning)
	if len(want) != 1 || want[0].Number("samples") != 3 || want[0].Number("first_trace") != 251 || want[0].Subject != in.Path {
		t.Fatalf("%#v", want)
	}
	share := func(i int) notice.List {
		return mustOpen(t, Options{Share: shareOf(i, 3, t.TempDir())}, in).Notices().At(notice.Warning)
	}
	mentions(t, share(1), "2 samples of this shard")
	catalogued := Options{Share: &Share{Folder: t.TempDir()}}
	mustOpen(t, catalogued, in)
	for name, shares := range map[string][]notice.List{
		"sampled":            {share(0), share(1), share(2)},
		"opened twice":       {share(0), append(share(1), share(1)...), share(2)},
		"from the catalogue": {share(0), share(1), mustOpen(t, catalogued, in).Notices().At(notice.Warning)},
	} {
		if Widen(shares); len(shares[0]) > 0 || !reflect.DeepEqual(shares[1][:1], want) || !reflect.DeepEqual(shares[2], want) {
			t.Errorf("%s: got %v, want %v", name, shares, want)
		}
	}
	shares := []notice.List{share(1), {{Code: notice.Sentence, Finding: share(2)[0].String()}}}
	Widen(shares)
	mentions(t, shares, "2 samples of this shard", "1 samples of this shard")
}
