package bind

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/value"
)

// tokens are JSON that is read from start to end: text, or a Json.
type tokens interface {
	// kind returns that of the next value. One of the next five methods then takes it.
	kind() value.JSONKind
	truth() bool
	// text returns a number or a string, and string returns a string as a Value.
	text() string
	string() value.Value
	json() (_ value.Value, ok bool)
	skip()

	// open enters an array or an object. Then more reports whether there is another item or
	// key, and leaves if not. A key is read as a string.
	open()
	more() bool
	// key is kind and then text, for a key.
	key() string
}

// A walker reads a Json. It does not read the parts that it skips, so those cannot fail.
type walker struct {
	rt     *value.Runtime
	next   value.Value
	levels []entered
}

// An entered is an array or an object that is being read.
type entered struct {
	rest   []value.Value
	object bool
}

func (w *walker) kind() value.JSONKind { return value.ReadJSONPart(w.next).JSONKind() }
func (w *walker) truth() bool          { return w.next.JSONBool() }
func (w *walker) text() string         { return w.string().Text() }
func (w *walker) key() string          { return w.text() }
func (w *walker) skip()                {}

func (w *walker) json() (value.Value, bool) { return value.Value{N: w.next.N, P: w.next.P}, true }

func (w *walker) string() value.Value {
	s := value.Value{P: w.next.P}
	if n := len(w.levels); n > 0 {
		if l := &w.levels[n-1]; l.object && len(l.rest)%2 == 1 { // it is a key
			w.next, l.rest = l.rest[0], l.rest[1:]
		}
	}
	return s
}

func (w *walker) open() {
	w.levels = append(w.levels, entered{w.rt.OpenJSON(w.next), w.kind() == value.JSONObject})
}

func (w *walker) more() bool {
	w.rt.Step(1)
	l := &w.levels[len(w.levels)-1]
	if len(l.rest) == 0 {
		w.levels = w.levels[:len(w.levels)-1]
		return false
	}
	w.next, l.rest = l.rest[0], l.rest[1:]
	return true
}

// A scanner reads text, and charges for it as it goes, which package json cannot. Once it has
// found that the text is not JSON, it is bad, and reads as if all had ended.
type scanner struct {
	rt  *value.Runtime
	src string
	position
	nesting int
	closers []byte // of each array and object that is open
	bad     bool
	// long is set for a long data file. Its records and strings last as long as each other, so they
	// are made in chunks.
	long  bool
	parts []value.Value // of the arrays and objects that are being built
}

// A position is where a scanner is. Going back to one undoes the reading of a value.
type position struct {
	at, depth int
	start     int  // where the latest value began
	first     bool // whether an array or an object has just been opened
	atKey     bool
}

func (s *scanner) fail() { s.bad, s.at = true, len(s.src) }

// peek passes over blanks, and returns the next byte, or zero at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.src); s.at++ {
		if c := s.src[s.at]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
		if s.at%16 == 0 {
			s.rt.Step(1)
		}
	}
	return 0
}

// ended reports whether all the text was JSON, and has been read.
func (s *scanner) ended() bool {
	s.peek()
	return !s.bad && s.at == len(s.src)
}

func (s *scanner) kind() value.JSONKind {
	c := s.peek()
	switch s.start = s.at; c {
	case '"':
		return value.JSONString
	case '[':
		return value.JSONArray
	case '{':
		return value.JSONObject
	case 't', 'f':
		return value.JSONBool
	case '-', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		return value.JSONNumber
	}
	return value.JSONNull
}

func (s *scanner) accept(c byte) bool {
	ok := s.at < len(s.src) && s.src[s.at] == c
	if ok {
		s.at++
	}
	return ok
}

func (s *scanner) expect(word string) {
	if strings.HasPrefix(s.src[s.at:], word) {
		s.at += len(word)
	} else {
		s.fail()
	}
}

func (s *scanner) truth() bool {
	if s.src[s.at] == 't' {
		s.expect("true")
		return true
	}
	s.expect("false")
	return false
}

func (s *scanner) string() value.Value {
	if s.long {
		return s.rt.InputString(strings.Clone(s.text()))
	}
	return s.rt.Copy(s.text())
}

func (s *scanner) text() string {
	switch {
	case s.atKey:
		return s.key()
	case s.peek() == '"':
		return s.quoted()
	}
	return s.number()
}

func (s *scanner) key() string {
	s.peek()
	s.start, s.atKey = s.at, false
	key := s.quoted()
	if !s.accept(':') {
		if s.peek(); !s.accept(':') {
			s.fail()
		}
	}
	return key
}

func (s *scanner) number() string {
	start := s.at
	if s.accept('-'); !s.accept('0') {
		s.digits()
	}
	if s.accept('.') {
		s.digits()
	}
	if s.accept('e') || s.accept('E') {
		_ = s.accept('+') || s.accept('-')
		s.digits()
	}
	if s.bad {
		return "0"
	}
	return s.src[start:s.at]
}

func (s *scanner) digits() {
	rest, n := s.src[s.at:], 0
	for n < len(rest) && rest[n]-'0' < 10 {
		if n++; n%16 == 0 {
			s.rt.Step(1)
		}
	}
	if s.at += n; n == 0 {
		s.fail()
	}
}

func (s *scanner) quoted() string {
	if !s.accept('"') {
		s.fail()
	}
	start := s.at
	var unescaped *value.Builder
	for s.at < len(s.src) {
		if s.plain(); s.at == len(s.src) {
			break
		}
		switch c := s.src[s.at]; {
		case c == '"':
			text := s.src[start:s.at]
			if s.at++; unescaped == nil {
				return text
			}
			unescaped.Write(text)
			return unescaped.Text()
		case c == '\\':
			if s.rt.Step(2); unescaped == nil {
				unescaped = s.rt.NewBuilder(s.at - start + 16)
			}
			unescaped.Write(s.src[start:s.at])
			unescaped.Write(string(s.escape()))
			start = s.at
		case c < ' ':
			s.fail()
		case c < utf8.RuneSelf: // plain stopped to pay
		default:
			s.rt.Step(1)
			_, size := utf8.DecodeRuneInString(s.src[s.at:])
			if s.at += size; size == 1 {
				s.fail()
			}
		}
	}
	s.fail()
	return ""
}

// plain passes over some of the ASCII that stands for itself in a string.
func (s *scanner) plain() {
	const most = 1 << 10
	rest, n := s.src[s.at:min(s.at+most, len(s.src))], 0
	for n < len(rest) && rest[n]-' ' < utf8.RuneSelf-' ' && rest[n] != '"' && rest[n] != '\\' {
		n++
	}
	s.rt.Step((s.at%16 + n) / 16)
	s.at += n
}

// escape reads one. Half of a surrogate pair is U+FFFD, as in package json.
func (s *scanner) escape() rune {
	if rest := s.src[s.at:]; len(rest) > 1 {
		if i := strings.IndexByte(`"\/bfnrt`, rest[1]); i >= 0 {
			s.at += 2
			return rune("\"\\/\b\f\n\r\t"[i])
		}
	}
	r, ok := codeUnit(s.src[s.at:])
	if !ok {
		s.fail()
		return 0
	}
	if s.at += len(`\u0000`); !utf16.IsSurrogate(r) {
		return r
	}
	second, _ := codeUnit(s.src[s.at:])
	if r = utf16.DecodeRune(r, second); r != utf8.RuneError {
		s.at += len(`\u0000`)
	}
	return r
}

// codeUnit returns what text starts with, if that is an escape like \u00e9.
func codeUnit(text string) (rune, bool) {
	if len(text) < len(`\u0000`) || !strings.HasPrefix(text, `\u`) {
		return 0, false
	}
	n, err := strconv.ParseUint(text[2:6], 16, 16)
	return rune(n), err == nil
}

func (s *scanner) open() {
	s.closers = append(s.closers[:s.depth], s.src[s.at]+(']'-'['))
	if s.at, s.depth, s.first = s.at+1, s.depth+1, true; s.depth > s.nesting {
		s.fail()
	}
}

func (s *scanner) more() bool {
	s.rt.Step(2)
	closer, first := s.closers[s.depth-1], s.first
	switch s.first = false; {
	case s.peek() == closer:
		s.at++
	case !s.bad && (first || s.accept(',')):
		s.atKey = closer == '}'
		return true
	default:
		s.fail()
	}
	s.depth--
	return false
}

func (s *scanner) skip() {
	switch k := s.kind(); k {
	case value.JSONNull:
		s.expect("null")
	case value.JSONBool:
		s.truth()
	case value.JSONNumber, value.JSONString:
		s.text()
	default:
		for s.open(); s.more(); s.skip() {
			if k == value.JSONObject {
				s.text()
			}
		}
	}
}

// json reports false for a key that is there twice, and for what is too long or too deep.
func (s *scanner) json() (j value.Value, ok bool) {
	switch k := s.kind(); k {
	case value.JSONNull:
		s.skip()
	case value.JSONBool:
		j = value.JSONOfBool(s.truth())
	case value.JSONNumber, value.JSONString:
		j = value.JSONOfText(k, s.string())
		return j, k == value.JSONString || len(j.Text()) <= value.LongestNumber
	default:
		from := len(s.parts)
		defer func() { s.parts = s.parts[:from] }()
		for s.open(); s.more(); s.push(j) {
			if k == value.JSONObject {
				s.push(s.string())
			}
			if j, ok = s.json(); !ok {
				return j, false
			}
		}
		if k == value.JSONObject && !s.rt.SortMembers(s.parts[from:]) {
			return j, false
		}
		return s.rt.JSONOfParts(k, s.parts[from:])
	}
	return j, true
}

func (s *scanner) push(part value.Value) {
	if len(s.parts) == cap(s.parts) {
		s.parts = append(s.rt.Scratch(2*len(s.parts)+8), s.parts...)
	}
	s.parts = append(s.parts, part)
}
