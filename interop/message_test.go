package interop

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/interop/internal/orderpb"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"
)

func declareOrder(t *testing.T) (grail.Input[orderpb.Order], *grail.Policy) {
	// The manual begins.
	order := grail.NewInput[orderpb.Order]("order", grail.Low)
	statuses := grail.Convert(func(s orderpb.Status) (string, error) { return s.String(), nil }, nil)
	times := grail.Convert(func(ts *timestamppb.Timestamp) (*time.Time, error) {
		if ts == nil {
			return nil, nil
		}
		at := ts.AsTime()
		return &at, ts.CheckValid()
	}, nil)
	policy, err := grail.NewPolicy(grail.StandardTypes(), statuses, times, order)
	// The manual ends.
	return order, must(policy, err)(t)
}

// received returns a message as it is after a trip over the wire.
func received(t *testing.T, sent *orderpb.Order) *orderpb.Order {
	t.Helper()
	var order orderpb.Order
	if err := proto.Unmarshal(must(proto.Marshal(sent))(t), &order); err != nil {
		t.Fatal(err)
	}
	return &order
}

func TestMessage(t *testing.T) {
	order, policy := declareOrder(t)
	noon := time.Date(2024, 5, 15, 12, 0, 0, 0, time.UTC)
	shipped := &orderpb.Order{
		Id: "a1", Status: orderpb.Status_STATUS_SHIPPED, Payment: &orderpb.Order_Voucher{Voucher: "TEA"},
		PlacedAt: timestamppb.New(noon), ShippedAt: timestamppb.New(noon.Add(time.Nanosecond)),
	}
	for _, c := range []struct {
		name      string
		order     *orderpb.Order
		src, want string
	}{
		{"an enum", shipped, `order.status`, `"STATUS_SHIPPED"`},
		{"an enum from a later schema", &orderpb.Order{Status: 7}, `order.status`, `"7"`},
		{"a time", shipped, `order.placed_at == Time.parse "2024-05-15T14:00:00+02:00"`, `true`},
		{
			"times a nanosecond apart", shipped,
			`let placed = order.placed_at ?? fail "none" let shipped = order.shipped_at ?? fail "none" in
			{before = placed < shipped, by = Time.diff shipped placed}`,
			`{before = true, by = 1}`,
		},
		{"the epoch is not none", &orderpb.Order{PlacedAt: &timestamppb.Timestamp{}}, `Option.map Time.unix order.placed_at`, `some 0`},
		{
			"an empty message", &orderpb.Order{}, `order`,
			`{id = "", placed_at = none, shipped_at = none, status = "STATUS_UNSPECIFIED"}`,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := run(t, policy, c.src, order.BindPointer(received(t, c.order))); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestInvalidTimestamp(t *testing.T) {
	order, policy := declareOrder(t)
	prog := must(grail.Compile(`order.placed_at`, grail.WithPolicy(policy)))(t)
	_, err := grail.Machine{}.Run(t.Context(), prog, order.BindPointer(&orderpb.Order{PlacedAt: &timestamppb.Timestamp{Nanos: -1}}))
	if !errors.Is(err, grail.ErrData) || !strings.Contains(err.Error(), "placed_at") {
		t.Errorf("got %v, want a data error that names the field", err)
	}
}

func TestNamingTheOneof(t *testing.T) {
	_, policy := declareOrder(t)
	_, err := grail.Compile(`order.Payment`, grail.WithPolicy(policy))
	if !errors.Is(err, grail.ErrType) || !strings.Contains(err.Error(), "left out") || !strings.Contains(err.Error(), "isOrder_Payment") {
		t.Errorf("got %v, want a type error that says why the field is left out", err)
	}
	if !strings.Contains(policy.String(), "order.Payment is left out") {
		t.Errorf("the policy does not list the oneof:\n%s", policy)
	}
}

// A host offers a oneof as a struct with a pointer for each case, which it can label too.
func TestOfferingTheOneof(t *testing.T) {
	type Payment struct {
		Card    *orderpb.Card `grail:"card,label=pii"`
		Voucher *string       `grail:"voucher"`
	}
	paymentOf := func(o *orderpb.Order) Payment {
		if v, ok := o.Payment.(*orderpb.Order_Voucher); ok {
			return Payment{Voucher: &v.Voucher}
		}
		return Payment{Card: o.GetCard()}
	}
	payment := grail.NewInput[Payment]("payment", grail.Low)
	policy := must(grail.NewPolicy(grail.Tags("pii"), grail.StandardTypes(), payment))(t)
	const src = `{network = Option.map (fun c -> c.network) payment.card, voucher = payment.voucher}`
	prog := must(grail.Compile(src, grail.WithPolicy(policy)))(t)
	byCard := &orderpb.Order{Payment: &orderpb.Order_Card{Card: &orderpb.Card{Network: "visa"}}}
	for _, c := range []struct {
		order     *orderpb.Order
		clearance grail.Label
		want      string
	}{
		{byCard, "pii", `{network = some "visa", voucher = none}`},
		{byCard, grail.Low, `{network = <hidden>, voucher = none}`},
		{&orderpb.Order{Payment: &orderpb.Order_Voucher{}}, "pii", `{network = none, voucher = some ""}`},
		{&orderpb.Order{}, "pii", `{network = none, voucher = none}`},
	} {
		res := must(grail.Machine{Clearance: c.clearance}.Run(t.Context(), prog, payment.Bind(paymentOf(received(t, c.order)))))(t)
		if res.String() != c.want {
			t.Errorf("%v at %s: got %s, want %s", c.order, c.clearance, res, c.want)
		}
	}
}

func TestMessagePolicyFile(t *testing.T) {
	_, policy := declareOrder(t)
	checkPolicyFile(t, policy, `order`)
}
