package report

import (
	"bytes"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/memdb/memdb/internal/lab"
)

// A series is the heats that differ only in their threads. It makes one chart.
type series []lab.Heat

func (r *Report) series() []series {
	var all []series
	for _, h := range r.Heats {
		i := slices.IndexFunc(all, func(s series) bool { return s.title() == subject(h[0]) })
		if i < 0 {
			i, all = len(all), append(all, nil)
		}
		all[i] = append(all[i], h)
	}
	return all
}

func (s series) title() string { return subject(s[0][0]) }

// candidates returns the chart's rows from the bottom up: by their rank in the
// last heat, with those that it lacks below.
func (s series) candidates() []lab.Candidate {
	var rows []lab.Candidate
	for _, h := range slices.Backward(s) {
		for _, r := range h {
			if !slices.ContainsFunc(rows, r.Candidate().Same) {
				rows = append(rows, r.Candidate())
			}
		}
	}
	slices.Reverse(rows)
	return rows
}

// palette is Okabe and Ito's, whose colours stay distinct to the colour-blind.
var palette = []color.RGBA{
	{0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x72, 0xb2, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
	{0xd5, 0x5e, 0x00, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, {0xf0, 0xe4, 0x42, 0xff}, {0x99, 0x99, 0x99, 0xff},
}

// The chart's measurements. It grows downwards, so it stays readable with any number of candidates.
const (
	chartWidth vg.Length = 680
	barHeight  vg.Length = 10
	rowGap     vg.Length = 8
	margins    vg.Length = 70
	legendRoom vg.Length = 85
)

// svg draws a row for each candidate and, in it, a bar for each number of threads.
func (s series) svg() ([]byte, error) {
	p := newPlot(s.title())
	rows := s.candidates()
	legend := plot.NewLegend()
	legend.Top, legend.TextStyle, legend.YOffs, legend.Padding = true, p.Legend.TextStyle, -24, 3
	var ticks []plot.Tick
	for y, c := range rows {
		ticks = append(ticks, plot.Tick{Value: float64(y), Label: c.String()})
	}
	for i, h := range s {
		b := bars{rows: rows, heat: h, color: palette[i%len(palette)], text: p.X.Tick.Label,
			offset: (vg.Length(len(s)-1)/2 - vg.Length(i)) * barHeight}
		p.Add(b)
		legend.Add(lab.Count(h[0].Threads, "thread"), b)
	}
	p.Y.Tick.Marker = plot.ConstantTicks(ticks)
	canvas := vgsvg.New(chartWidth, margins+vg.Length(max(len(rows), 2))*(vg.Length(len(s))*barHeight+rowGap))
	whole := draw.New(canvas)
	whole.FillPolygon(color.White, corners(whole.Rectangle))
	p.Draw(draw.Crop(whole, 6, -legendRoom, 6, -6))
	legend.Draw(draw.Crop(whole, 0, -6, 0, 0))
	var image bytes.Buffer
	_, err := canvas.WriteTo(&image)
	// The plot is measured in Liberation Sans, whose widths are Arial's and Helvetica's.
	return bytes.ReplaceAll(image.Bytes(), []byte("Liberation Sans"), []byte("Liberation Sans,Arial,Helvetica,sans-serif")), err
}

func newPlot(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding = title, 6
	p.X.Label.Text = "operations per second (median, and the range of the runs)"
	for _, style := range []*draw.TextStyle{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", 10
	}
	p.Title.TextStyle.Font.Size = 12
	p.Y.Tick.Length, p.Y.Width, p.Y.Padding = 0, 0, 4
	p.X.Tick.Marker = plot.TickerFunc(func(lo, hi float64) []plot.Tick {
		ticks := slices.DeleteFunc(plot.DefaultTicks{}.Ticks(lo, hi), plot.Tick.IsMinor)
		for i := range ticks {
			ticks[i].Label = Rate(ticks[i].Value)
		}
		return ticks
	})
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = nil, color.Gray{Y: 0xe0}
	p.Add(grid)
	return p
}

// bars plots one heat, each bar with a line across its runs and its figure.
type bars struct {
	rows   []lab.Candidate
	heat   lab.Heat
	color  color.Color
	text   draw.TextStyle
	offset vg.Length // from the middle of the row
}

func (b bars) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	b.text.Font.Size, b.text.XAlign, b.text.YAlign = 8, draw.XLeft, draw.YCenter
	for row, candidate := range b.rows {
		r, ok := b.heat.Of(candidate)
		if !ok {
			continue
		}
		y, end := toY(float64(row))+b.offset, toX(slices.Max(r.Runs))
		c.FillPolygon(b.color, corners(vg.Rectangle{
			Min: vg.Point{X: toX(0), Y: y - barHeight/2}, Max: vg.Point{X: toX(r.OpsPerSec), Y: y + barHeight/2},
		}))
		c.StrokeLine2(draw.LineStyle{Color: color.Black, Width: 0.8}, toX(slices.Min(r.Runs)), y, end, y)
		c.FillText(b.text, vg.Point{X: end + 3, Y: y}, Rate(r.OpsPerSec))
	}
}

// DataRange leaves room on the right for the longest bar's figure.
func (b bars) DataRange() (xmin, xmax, ymin, ymax float64) {
	for _, r := range b.heat {
		xmax = max(xmax, 1.08*slices.Max(r.Runs))
	}
	return 0, xmax, -0.5, float64(len(b.rows)) - 0.5
}

func (b bars) Thumbnail(c *draw.Canvas) { c.FillPolygon(b.color, corners(c.Rectangle)) }

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Min.X, Y: r.Max.Y}, r.Max, {X: r.Max.X, Y: r.Min.Y}}
}

var unfitForFileName = regexp.MustCompile(`[^a-z0-9]+`)

// writeCharts saves each chart in dir, under a name such as mixed-1000000-int.svg.
func (r *Report) writeCharts(dir string) error {
	for _, s := range r.series() {
		image, err := s.svg()
		if err != nil {
			return err
		}
		first := s[0][0]
		name := strings.Trim(unfitForFileName.ReplaceAllString(fmt.Sprintln(first.Workload, first.Keys, first.KeyType), "-"), "-")
		if err := os.WriteFile(filepath.Join(dir, name+".svg"), image, 0o666); err != nil {
			return err
		}
	}
	return nil
}
