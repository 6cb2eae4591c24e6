package lib

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"net/url"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

var encodingFuncs = []*Func{
	encoder("Base64.encode", "`s` in Base64, with padding.", every(3), toBase64(base64.StdEncoding)),
	base64Decoder("Base64.decode", "What that stands for, with or without its padding, or `none`. Line breaks are ignored.", base64.StdEncoding),
	encoder("Base64.encode_url", "`s` in the Base64 of URLs and tokens: with `-` and `_`, and no padding.", every(3), toBase64(base64.RawURLEncoding)),
	base64Decoder("Base64.decode_url", "What that stands for, with or without padding, or `none`. Line breaks are ignored.", base64.URLEncoding),
	encoder("Hex.encode", "Two digits for each byte, in lower case.", every(1), func(s string) string { return hex.EncodeToString([]byte(s)) }),
	decoder("Hex.decode", "What those stand for, in either case, or `none`.", every(2), func(s string, _ bool) (string, bool) {
		decoded, err := hex.DecodeString(s)
		return string(decoded), err == nil
	}),
	hasher("Hash.sha256", "The SHA-256 of `s`, in hex.", sha256.New),
	hasher("Hash.sha512", "The SHA-512 of `s`, in hex.", sha512.New),
	hasher("Hash.sha1", "The SHA-1 of `s`, in hex. Collisions can be forged, so use it only where a format needs it.", sha1.New),
	hasher("Hash.md5", "The MD5 of `s`, in hex. The same warning holds.", md5.New),
	{
		Name: "Hash.hmac_sha256", Params: []Param{whole("key", tString), aString}, Result: tString,
		Doc: "The HMAC-SHA-256 of `s`, in hex.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			rt.Step(32)
			key := a.X.Text()
			if len(key) > sha256.BlockSize { // as package hmac would, but charged for
				key = string(digest(rt, sha256.New(), key))
			}
			return rt.String(hex.EncodeToString(digest(rt, hmac.New(sha256.New, []byte(key)), a.Y.Text())))
		},
	},
	encoder("Url.encode", "`s` escaped for a query, with `+` for a space.", every(1), url.QueryEscape),
	decoder("Url.decode", "What that stands for, or `none` if a `%` is not followed by two hex digits.", beforeEscape, func(s string, _ bool) (string, bool) {
		decoded, err := url.QueryUnescape(s)
		return decoded, err == nil
	}),
}

func hasher(name, doc string, start func() hash.Hash) *Func {
	return &Func{
		Name: name, Params: []Param{aString}, Result: tString, Doc: doc, Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			h := start()
			if _, err := h.Write(nil); err != nil { // Under GODEBUG=fips140=only, the sum of MD5 or SHA-1 would panic.
				value.Stop(source.Runtime, "`%s` is not allowed on this host, which runs in FIPS 140 mode", name)
			}
			return rt.String(hex.EncodeToString(digest(rt, h, a.X.Text())))
		},
	}
}

func digest(rt *runtime, h hash.Hash, s string) []byte {
	rt.Step(16)
	for piece := range rt.Pieces(s) {
		rt.Step(len(piece) / 8)
		h.Write([]byte(piece))
	}
	return h.Sum(nil)
}

// A cut returns how much of the start of a long text can be converted on its own.
type cut func(start string) int

func every(n int) cut { return func(start string) int { return len(start) / n * n } }

func beforeEscape(start string) int {
	if i := strings.LastIndexByte(start, '%'); i >= len(start)-2 {
		return i
	}
	return len(start)
}

// transcode converts s a piece at a time, and charges for each.
func transcode(rt *runtime, s string, at cut, convert func(piece string, last bool) (string, bool)) (val, bool) {
	const stride = 16 << 10
	b := rt.NewBuilder(0)
	for rest := s; rest != ""; {
		n := len(rest)
		if n > 2*stride {
			n = at(rest[:stride])
		}
		rt.Step(4 + n/4)
		converted, ok := convert(rest[:n], n == len(rest))
		switch rest = rest[n:]; {
		case !ok:
			return val{}, false
		case n == len(s):
			return rt.Copy(converted), true
		}
		b.Write(converted)
	}
	return b.Value(), true
}

func encoder(name, doc string, at cut, encode func(string) string) *Func {
	return &Func{
		Name: name, Params: []Param{aString}, Result: tString, Doc: doc, Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			encoded, _ := transcode(rt, a.X.Text(), at, func(s string, _ bool) (string, bool) { return encode(s), true })
			return encoded
		},
	}
}

func decoder(name, doc string, at cut, decode func(piece string, last bool) (string, bool)) *Func {
	return &Func{
		Name: name, Params: []Param{aString}, Result: optionOf(tString), Doc: doc, Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			return transcode(rt, a.X.Text(), at, decode)
		},
	}
}

func toBase64(e *base64.Encoding) func(string) string {
	return func(s string) string { return e.EncodeToString([]byte(s)) }
}

// base64Decoder returns a function that reads the alphabet of e. Padding may be left out, but any
// that is there has to be complete, and at the end.
func base64Decoder(name, doc string, e *base64.Encoding) *Func {
	padded, unpadded := e.Strict(), e.WithPadding(base64.NoPadding).Strict()
	return &Func{
		Name: name, Params: []Param{aString}, Result: optionOf(tString), Doc: doc, Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			// The last group of a piece waits for the next piece, since it may be incomplete, or the last of all.
			waiting := ""
			return transcode(rt, a.X.Text(), every(1), func(piece string, last bool) (string, bool) {
				text, encoding := waiting+strings.ReplaceAll(strings.ReplaceAll(piece, "\r", ""), "\n", ""), unpadded
				if !last {
					n := max(len(text)-1, 0) / 4 * 4
					text, waiting = text[:n], text[n:]
				} else if strings.HasSuffix(text, "=") {
					encoding = padded
				}
				decoded, err := encoding.DecodeString(text)
				return string(decoded), err == nil
			})
		},
	}
}
