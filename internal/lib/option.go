package lib

var optionFuncs = []*Func{
	{
		Name: "Option.default", Params: []Param{carried("d"), structure("o", optionOf(tA))}, Result: tA,
		Doc: "Reads the content of `o`, or gives `d` for `none`.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			if a.Y.IsSome() {
				return rt.Unwrap(*a.Y)
			}
			return *a.X
		},
	},
}
