package run

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/journal"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// This file keeps the shards of a job to processors that give the same numbers.

// arithmeticDigest covers what differs among processors and builds: the vector kernels, the library's functions, and
// whether a product and a sum are rounded once or twice.
func arithmeticDigest() string {
	const count = 32 * vec.Lanes
	single, double := make([]float32, count), make([]float64, count)
	for i := range single {
		x := float64(i+1) / 37
		single[i], double[i] = float32(x), math.Exp(-x)*math.Log(x)+math.Sin(x)
	}
	vec.Exp(single, single)
	digest := sha256.New()
	_, _ = binary.Write(digest, binary.LittleEndian, single), binary.Write(digest, binary.LittleEndian, double) // a hash takes everything
	return fmt.Sprintf("%x", digest.Sum(nil)[:8])
}

// checkOtherShards refuses a shard that could not be merged with one that is begun or finished in its folder.
func (run *Run) checkOtherShards(id identity) error {
	if run.Shard.Count < 2 {
		return nil
	}
	for _, path := range run.likelyShards() {
		var other identity
		if strings.HasSuffix(path, JournalEnding) {
			other, _ = parseIdentity(string(journal.Peek(path)))
		} else if stored := storedIdentity(path); stored != nil {
			other = *stored
		}
		alike := id.whole()
		alike.Prepared, alike.Arithmetic = other.Prepared, other.Arithmetic
		if shard, is := ParseShard(other.Shard); !is || shard.Count != run.Shard.Count || alike.changes(other.whole()) != nil {
			continue // it is another job's
		}
		if changes := id.whole().changes(other.whole()); changes != nil {
			return refusal(changes, fmt.Sprintf("%s: could not be merged with shard %s in %s, since ", run.Output, other.Shard, path),
				"run all shards with one build on one kind of processor (in Slurm, by a constraint), or delete the earlier shards")
		}
		break // which was checked in its turn
	}
	return nil
}

// likelyShards lists a few results and journals beside the output, first those whose names differ from it only in digits.
func (run *Run) likelyShards() []string {
	const most = 16
	folder, own := atomicfile.Folder(run.Output), filepath.Base(run.Output)
	pattern := func(name string) string { return strings.Join(strings.FieldsFunc(name, unicode.IsDigit), "") }
	var alike, others []string
	entries, _ := os.ReadDir(folder) // the merge checks too
	for _, entry := range entries {
		switch name := strings.TrimSuffix(entry.Name(), JournalEnding); {
		case name == own || !entry.Type().IsRegular():
		case pattern(name) == pattern(own):
			alike = append(alike, atomicfile.In(folder, entry.Name()))
		case filepath.Ext(name) == filepath.Ext(own):
			others = append(others, atomicfile.In(folder, entry.Name()))
		}
	}
	all := slices.Concat(alike, others)
	return all[:min(len(all), most)]
}
