package mathfn

import (
	"math"

	"github.com/memdb/memdb/sql/builtin/internal/precise"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

const radiansPerDegree = math.Pi / 180

var errDomain = pgerr.New(pgerr.NumericValueOutOfRange, "input is out of range")

func registerTrigonometry(r *fn.Registry) {
	f8 := types.Float8
	ofAngle := func(name string, f func(float64) float64) fn.Func {
		return floatRow(name, within(-math.MaxFloat64, math.MaxFloat64, f))
	}
	r.Add(
		fn.Scalar("pi", nil, f8, func(*fn.Call, []types.Value) (types.Value, error) { return types.NewFloat(math.Pi), nil }),
		floatRow("degrees", func(v types.Value) (types.Value, error) { return double.divide(v, types.NewFloat(radiansPerDegree)) }),
		floatRow("radians", func(v types.Value) (types.Value, error) { return double.multiply(v, types.NewFloat(radiansPerDegree)) }),

		ofAngle("sin", precise.Sin),
		ofAngle("cos", precise.Cos),
		ofAngle("tan", precise.Tan),
		ofAngle("cot", func(x float64) float64 { return 1 / precise.Tan(x) }),
		floatRow("asin", within(-1, 1, precise.Asin)),
		floatRow("acos", within(-1, 1, precise.Acos)),
		floatRow("atan", total(precise.Atan)),
		fn.Binary("atan2", f8, f8, f8, func(y, x types.Value) (types.Value, error) {
			return newFloat(precise.Atan2(y.Float(), x.Float())), nil
		}),

		ofAngle("sind", sinDegrees),
		ofAngle("cosd", cosDegrees),
		ofAngle("tand", func(x float64) float64 { return ratioDegrees(sinDegrees, cosDegrees, x) }),
		ofAngle("cotd", func(x float64) float64 { return ratioDegrees(cosDegrees, sinDegrees, x) }),
		floatRow("asind", within(-1, 1, asinDegrees)),
		floatRow("acosd", within(-1, 1, acosDegrees)),
		floatRow("atand", total(func(x float64) float64 { return atan2Degrees(x, 1) })),
		fn.Binary("atan2d", f8, f8, f8, func(y, x types.Value) (types.Value, error) {
			return newFloat(atan2Degrees(y.Float(), x.Float())), nil
		}),

		floatRow("sinh", total(precise.Sinh)),
		floatRow("cosh", total(precise.Cosh)),
		floatRow("tanh", total(precise.Tanh)),
		floatRow("asinh", total(math.Asinh)),
		floatRow("acosh", within(1, math.Inf(1), math.Acosh)),
		floatRow("atanh", within(-1, 1, math.Atanh)),
	)
}

// within wraps a function that is defined from low to high.
func within(low, high float64, f func(float64) float64) fn.UnaryBody {
	return func(v types.Value) (types.Value, error) {
		if v.Float() < low || v.Float() > high {
			return types.Null, errDomain
		}
		return newFloat(f(v.Float())), nil
	}
}

// The functions of degrees are exact at the angles whose results are simple:
// each is scaled by its own value at 30, 45 or 60 degrees.

func sinUpTo30(x float64) float64 {
	return precise.Sin(x*radiansPerDegree) / precise.Sin(radians(30)) / 2
}

func cosUpTo60(x float64) float64 {
	return 1 - (1-precise.Cos(x*radiansPerDegree))/(1-precise.Cos(radians(60)))/2
}

// radians rounds as a conversion at run time does, which a constant expression would not.
func radians(degrees float64) float64 { return degrees * radiansPerDegree }

// firstQuadrant returns the angle from 0 to 90 with the same sine and cosine as x but for their signs.
func firstQuadrant(x float64) (angle, sinSign, cosSign float64) {
	angle, sinSign, cosSign = math.Mod(x, 360), 1, 1
	if angle < 0 {
		angle, sinSign = -angle, -sinSign
	}
	if angle > 180 {
		angle, sinSign = 360-angle, -sinSign
	}
	if angle > 90 {
		angle, cosSign = 180-angle, -1
	}
	return angle, sinSign, cosSign
}

func sinDegrees(x float64) float64 {
	angle, sign, _ := firstQuadrant(x)
	if angle <= 30 {
		return sign * sinUpTo30(angle)
	}
	return sign * cosUpTo60(90-angle)
}

func cosDegrees(x float64) float64 {
	angle, _, sign := firstQuadrant(x)
	if angle <= 60 {
		return sign * cosUpTo60(angle)
	}
	return sign * sinUpTo30(90-angle)
}

func ratioDegrees(top, bottom func(float64) float64, x float64) float64 {
	if ratio := top(x) / bottom(x) / (top(45) / bottom(45)); ratio != 0 {
		return ratio
	}
	return 0 // never -0
}

func asinUpToHalf(x float64) float64 { return float64(precise.Asin(x) / precise.Asin(0.5) * 30) }

func acosFromHalf(x float64) float64 { return float64(precise.Acos(x) / precise.Acos(0.5) * 60) }

func asinDegrees(x float64) float64 {
	if math.Abs(x) <= 0.5 {
		return asinUpToHalf(x)
	}
	return math.Copysign(90-acosFromHalf(math.Abs(x)), x)
}

func acosDegrees(x float64) float64 {
	if x > 0.5 {
		return acosFromHalf(x)
	}
	return 90 - asinDegrees(x)
}

func atan2Degrees(y, x float64) float64 { return precise.Atan2(y, x) / (math.Pi / 4) * 45 }
