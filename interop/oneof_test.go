package interop

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/interop/internal/orderpb"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/structpb"
)

func declareVariants(t *testing.T) (grail.Input[orderpb.Order], *grail.Policy) {
	// The manual begins.
	order := grail.NewInput[orderpb.Order]("order", grail.Low)
	payments := grail.Oneof((*orderpb.Order).GetPayment,
		grail.Case[*orderpb.Order_Card]("card"), grail.Case[*orderpb.Order_Voucher]("voucher"))
	statuses := grail.Enum(map[string]orderpb.Status{
		"unspecified": orderpb.Status_STATUS_UNSPECIFIED,
		"placed":      orderpb.Status_STATUS_PLACED,
		"shipped":     orderpb.Status_STATUS_SHIPPED,
	})
	policy, err := grail.NewPolicy(grail.StandardTypes(), payments, statuses, order)
	// The manual ends.
	return order, must(policy, err)(t)
}

func TestOneofAndEnum(t *testing.T) {
	order, policy := declareVariants(t)
	checkPolicyFile(t, policy, "order")
	whole := must(grail.Compile("some order", grail.WithPolicy(policy)))(t)
	for want, sent := range map[string]*orderpb.Order{
		`#unspecified none`:          {},
		`#placed some (#voucher "")`: {Status: orderpb.Status_STATUS_PLACED, Payment: &orderpb.Order_Voucher{}},
		`#shipped some (#card {last_four = "", network = "visa"})`: {Status: orderpb.Status_STATUS_SHIPPED, Payment: &orderpb.Order_Card{Card: &orderpb.Card{Network: "visa"}}},
		`#unspecified some (#card {last_four = "", network = ""})`: {Payment: &orderpb.Order_Card{}},
	} {
		// The second binding is of what encoding/json writes for the message.
		fromJSON := must(policy.BindJSON(must(json.Marshal(map[string]any{"order": sent}))(t)))(t)
		for _, binding := range []grail.Binding{order.BindPointer(sent), fromJSON[0]} {
			if got := run(t, policy, "order.status", binding) + " " + run(t, policy, "order.Payment", binding); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
			result := must(grail.Machine{}.Run(t.Context(), whole, binding))(t)
			if got := must(grail.Decode[*orderpb.Order](result))(t); !proto.Equal(got, received(t, sent)) {
				t.Errorf("%v comes back as %v", sent, got)
			}
		}
	}
	_, err := grail.Machine{}.Run(t.Context(), whole, order.BindPointer(&orderpb.Order{Status: 7}))
	if !errors.Is(err, grail.ErrData) || !strings.Contains(err.Error(), "order.status is no declared case") {
		t.Errorf("an enum from a later schema gives %v", err)
	}
}

func TestAScriptMakesAOneof(t *testing.T) {
	order, policy := declareVariants(t)
	const src = `some {id = order.id, status = #shipped, Payment = Option.map (fun p -> match p with #card c -> #voucher c.network | #voucher v -> #voucher v) order.Payment}`
	sent := &orderpb.Order{Id: "a1", Payment: &orderpb.Order_Card{Card: &orderpb.Card{Network: "visa"}}}
	result := must(grail.Machine{}.Run(t.Context(), must(grail.Compile(src, grail.WithPolicy(policy)))(t), order.BindPointer(sent)))(t)
	want := &orderpb.Order{Id: "a1", Status: orderpb.Status_STATUS_SHIPPED, Payment: &orderpb.Order_Voucher{Voucher: "visa"}}
	if got := must(grail.Decode[*orderpb.Order](result))(t); !proto.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// A structpb.Value contains itself by way of its oneof, which is therefore a Json.
func TestAOneofThatContainsItself(t *testing.T) {
	kinds := grail.Oneof((*structpb.Value).GetKind, grail.Case[*structpb.Value_NullValue]("null"),
		grail.Case[*structpb.Value_StringValue]("text"), grail.Case[*structpb.Value_ListValue]("list"))
	v := grail.NewInput[structpb.Value]("v", grail.Low)
	policy := must(grail.NewPolicy(kinds, grail.Enum(map[string]structpb.NullValue{"null": 0}), v))(t)
	got := run(t, policy, "v.Kind", v.BindPointer(must(structpb.NewValue([]any{"a"}))(t)))
	if want := `{"list":["a"]}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
