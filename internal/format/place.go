package format

// A place says where a token goes, both if it starts a line and if it does not.
type place struct {
	anchor int32 // an earlier token, from whose line this one is indented
	indent indent
	// tight is set if there is no space before the token.
	tight bool
	// joined is set if only a comment can put the token at the start of a line.
	joined bool
	// paragraph is set if an empty line may come before the token.
	paragraph bool
	// closer is set if comments before the token belong to what it closes.
	closer bool
}

// An indent says how far a line starts to the right of its anchor's line.
type indent uint8

const (
	margin  indent = iota // at the left edge, whatever the anchor
	level                 // no further
	inner                 // one step
	double                // two steps, which sets a heading's later lines off from its body
	aligned               // level if the anchor starts its line, and otherwise inner
	hanging               // under the first item, if that follows a bracket that starts a line; otherwise inner
)

// step is the width of one level, in spaces.
const step = 2

func from(anchor int, by indent) place { return place{anchor: int32(anchor), indent: by} }

// closing returns the place of the token that closes the given one.
func closing(opener int) place {
	return place{anchor: int32(opener), indent: level, closer: true}
}

// beside returns the place of a token that follows the last one after a space.
func beside(anchor int) place { return place{anchor: int32(anchor), indent: inner, joined: true} }

// against returns the place of a token that follows the last one with no space.
func against(anchor int) place { return beside(anchor).withNoSpace() }

func (p place) withNoSpace() place {
	p.tight = true
	return p
}

func (p place) asParagraph() place {
	p.paragraph = true
	return p
}
