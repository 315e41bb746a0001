package inputs

import (
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/vsp"
)

// Layers reads the bounds, or the model, of the layers along some levels.
func Layers(r *record.Record, path string, depthsM []float64, model bool) (vsp.Layers, error) {
	layers, err := Table(r, path, func(t *table.Table) (vsp.Layers, error) { return parseLayers(t, model) })
	if err != nil {
		return layers, err
	}
	if n := layers.Layers(); layers.InterfacesM == nil && n > 1 {
		if len(depthsM) < 2 {
			return layers, fmt.Errorf("%s: gives no thickness, and one level cannot place the interfaces; add each layer's thickness in m", path)
		}
		where := fmt.Sprintf("share %g to %g m evenly", float32(depthsM[0]), float32(depthsM[len(depthsM)-1]))
		if n == len(depthsM) {
			where = "have their interfaces midway between the levels"
		}
		layers.InterfacesM = vsp.Interfaces(depthsM, n)
		r.Hold(notice.Guess("vsp.interfaces", "gives no thickness, so its {layers} layers {}", n, where).About(path))
	}
	if err := layers.Check(); err != nil {
		return layers, fmt.Errorf("%s: %w", path, err)
	}
	return layers, nil
}

// parseLayers leaves the interfaces nil where the table gives no thickness.
func parseLayers(t *table.Table, model bool) (layers vsp.Layers, err error) {
	rows, err := readBoundsRows(t)
	if err != nil {
		return layers, err
	}
	has := map[string]bool{}
	for row, text := range rows.properties {
		name := textfile.Key(text)
		switch has[name] = true; {
		case !slices.Contains([]string{"slowness", "reflectivity", "zp", "thickness"}, name):
			return layers, t.Errorf(row, "the property %s is not known here; choose from slowness, reflectivity, zp, thickness", textfile.Quote(text))
		case has["zp"] && has["reflectivity"]:
			return layers, t.Errorf(row, "the table has both reflectivity and zp, and each follows from the other; keep one of the two")
		case name == "thickness" && rows.mins[row] != rows.maxes[row]:
			return layers, t.Errorf(row, "a thickness cannot be inverted for here; make min and max equal, and use thinner layers where an interface is uncertain")
		case name == "reflectivity" && rows.layers[row] == 1 && (rows.mins[row] != 0 || rows.maxes[row] != 0):
			return layers, t.Errorf(row, "a reflectivity is that of a layer's top, where layer 1 has no interface; remove the row, or make it 0")
		}
	}
	properties := vsp.ByReflectivity()
	if has["zp"] {
		properties = vsp.ByImpedance()
	}
	inverted := len(properties)
	if has["thickness"] {
		properties = append(properties, layered.Property{Name: "thickness", Unit: "m", Least: 0.001, Most: 100_000, NoHalfSpace: true})
	}
	b, err := rows.bounds(t, properties, model, "reflectivity")
	if err != nil {
		return layers, err
	}
	layers.Bounds = layered.Bounds{Properties: b.Properties[:inverted], Ranges: b.Ranges[:inverted]}
	depthM := 0.0
	for _, thickness := range slices.Concat(b.Ranges[inverted:]...) {
		depthM += thickness.Min
		layers.InterfacesM = append(layers.InterfacesM, depthM)
	}
	return layers, nil
}
