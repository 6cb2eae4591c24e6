package lib

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"net/url"
	"strings"
)

var encodingFuncs = []*Func{
	encoder("Base64.encode", "`s` in Base64, with padding.", every(3), toBase64(base64.StdEncoding)),
	decoder("Base64.decode", "What that stands for, or `none`. Line breaks are ignored.", afterGroup, fromBase64(base64.StdEncoding)),
	encoder("Base64.encode_url", "`s` in the Base64 of URLs and tokens: with `-` and `_`, and no padding.", every(3), toBase64(base64.RawURLEncoding)),
	decoder("Base64.decode_url", "What that stands for, or `none`.", afterGroup, fromBase64(base64.RawURLEncoding)),
	encoder("Hex.encode", "Two digits for each byte, in lower case.", every(1), func(s string) string { return hex.EncodeToString([]byte(s)) }),
	decoder("Hex.decode", "What those stand for, in either case, or `none`.", every(2), func(s string, _ bool) (string, bool) {
		decoded, err := hex.DecodeString(s)
		return string(decoded), err == nil
	}),
	{
		Name: "Hash.sha256", Params: []Param{aString}, Result: tString,
		Doc: "The SHA-256 of `s`, in hex.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			return rt.String(hex.EncodeToString(digest(rt, sha256.New(), a.X.Text())))
		},
	},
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
	decoder("Url.decode", "What that stands for, or `none`.", beforeEscape, func(s string, _ bool) (string, bool) {
		decoded, err := url.QueryUnescape(s)
		return decoded, err == nil
	}),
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

// afterGroup cuts Base64 after a group of four, which line breaks are no part of.
func afterGroup(start string) (at int) {
	n := 0
	for i := range len(start) {
		if start[i] != '\n' && start[i] != '\r' {
			n++
		}
		if n%4 == 0 {
			at = i + 1
		}
	}
	return at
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
		case !ok || n == 0:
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

func fromBase64(e *base64.Encoding) func(string, bool) (string, bool) {
	e = e.Strict()
	return func(s string, last bool) (string, bool) {
		decoded, err := e.DecodeString(s)
		return string(decoded), err == nil && (last || !strings.Contains(s, "="))
	}
}
