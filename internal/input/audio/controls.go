//go:build cgo

package audio

/*
#cgo pkg-config: alsa
#include <stdlib.h>
#include <alsa/asoundlib.h>
*/
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"fmsd/internal/mixer"
)

// More would not fit into a frame. Only a studio's card has as many.
const maxControls = 100

// controls are the capture controls of one card. Like PortAudio, they are never closed: the process ends instead,
// and the kernel then unlocks them.
type controls struct {
	ctl   *C.snd_ctl_t
	value *C.snd_ctl_elem_value_t
	all   []*element
	fault string // why there are none
}

type element struct {
	mixer.Control
	id           *C.snd_ctl_elem_id_t
	isEnumerated bool
	min, stride  C.long // a step is so many of the driver's units
	isLocked     bool
}

func alsaError(code C.int) error {
	if code >= 0 {
		return nil
	}
	return errors.New(C.GoString(C.snd_strerror(code)))
}

// openControls opens the mixer with a name such as "hw:1".
func openControls(name string) (*controls, error) {
	c, cName := &controls{}, C.CString(name)
	defer C.free(unsafe.Pointer(cName))
	var ctl *C.snd_ctl_t
	var value *C.snd_ctl_elem_value_t
	var list *C.snd_ctl_elem_list_t
	var info *C.snd_ctl_elem_info_t
	if err := alsaError(min(C.snd_ctl_open(&ctl, cName, 0), C.snd_ctl_elem_value_malloc(&value), C.snd_ctl_elem_list_malloc(&list), C.snd_ctl_elem_info_malloc(&info))); err != nil {
		return nil, err
	}
	c.ctl, c.value = ctl, value
	// The first listing only counts.
	if err := alsaError(C.snd_ctl_elem_list(ctl, list)); err != nil || C.snd_ctl_elem_list_get_count(list) == 0 {
		return c, err
	}
	if err := alsaError(min(C.snd_ctl_elem_list_alloc_space(list, C.snd_ctl_elem_list_get_count(list)), C.snd_ctl_elem_list(ctl, list))); err != nil {
		return nil, err
	}
	for i := range C.snd_ctl_elem_list_get_used(list) {
		var id *C.snd_ctl_elem_id_t
		if err := alsaError(C.snd_ctl_elem_id_malloc(&id)); err != nil {
			return nil, err
		}
		C.snd_ctl_elem_list_get_id(list, i, id)
		// Cheap cards list controls that then fail to answer. The others still work.
		if e := c.describe(id, info); e != nil && mixer.Matters(e.Control) && c.read(e) == nil && len(c.all) < maxControls {
			c.all = append(c.all, e)
		}
	}
	return c, nil
}

// describe returns nil for a control that is no volume, switch or selector, or that cannot be set.
func (c *controls) describe(id *C.snd_ctl_elem_id_t, info *C.snd_ctl_elem_info_t) *element {
	C.snd_ctl_elem_info_clear(info)
	C.snd_ctl_elem_info_set_id(info, id)
	if C.snd_ctl_elem_id_get_interface(id) != C.SND_CTL_ELEM_IFACE_MIXER || C.snd_ctl_elem_info(c.ctl, info) < 0 {
		return nil
	}
	if C.snd_ctl_elem_info_is_writable(info) == 0 || C.snd_ctl_elem_info_is_inactive(info) != 0 {
		return nil
	}
	e := &element{id: id, stride: 1}
	e.Name, e.Steps = C.GoString(C.snd_ctl_elem_id_get_name(id)), make([]int, C.snd_ctl_elem_info_get_count(info))
	if index := C.snd_ctl_elem_id_get_index(id); index > 0 {
		e.Name += fmt.Sprint(",", index)
	}
	switch C.snd_ctl_elem_info_get_type(info) {
	case C.SND_CTL_ELEM_TYPE_BOOLEAN:
		e.Top, e.Choices = 1, []string{mixer.Off, mixer.On}
	case C.SND_CTL_ELEM_TYPE_INTEGER:
		e.min, e.stride = C.snd_ctl_elem_info_get_min(info), max(C.snd_ctl_elem_info_get_step(info), 1)
		e.Top = int((C.snd_ctl_elem_info_get_max(info) - e.min) / e.stride)
	case C.SND_CTL_ELEM_TYPE_ENUMERATED:
		for item := range C.snd_ctl_elem_info_get_items(info) {
			C.snd_ctl_elem_info_set_item(info, item)
			if C.snd_ctl_elem_info(c.ctl, info) < 0 {
				return nil
			}
			e.Choices = append(e.Choices, C.GoString(C.snd_ctl_elem_info_get_item_name(info)))
		}
		e.Top, e.isEnumerated = len(e.Choices)-1, true
	default:
		return nil
	}
	return e
}

func (c *controls) read(e *element) error {
	C.snd_ctl_elem_value_clear(c.value)
	C.snd_ctl_elem_value_set_id(c.value, e.id)
	if err := alsaError(C.snd_ctl_elem_read(c.ctl, c.value)); err != nil {
		return err
	}
	for i := range e.Steps {
		step := int((C.snd_ctl_elem_value_get_integer(c.value, C.uint(i)) - e.min) / e.stride)
		if e.isEnumerated {
			step = int(C.snd_ctl_elem_value_get_enumerated(c.value, C.uint(i)))
		}
		e.Steps[i] = min(max(step, 0), e.Top)
	}
	return nil
}

// set locks a control, so that the kernel refuses every other program's change, and brings it to these steps.
func (c *controls) set(e *element, steps []int) error {
	e.isLocked = e.isLocked || C.snd_ctl_elem_lock(c.ctl, e.id) >= 0
	if err := c.read(e); err != nil || slices.Equal(e.Steps, steps) {
		return err
	}
	for i, step := range steps {
		if e.isEnumerated {
			C.snd_ctl_elem_value_set_enumerated(c.value, C.uint(i), C.uint(step))
		} else {
			C.snd_ctl_elem_value_set_integer(c.value, C.uint(i), e.min+C.long(step)*e.stride)
		}
	}
	if err := alsaError(C.snd_ctl_elem_write(c.ctl, c.value)); err != nil {
		return err
	}
	return c.read(e)
}

// obey carries orders out as far as it can, and writes into the card how its controls then stand.
func (c *controls) obey(orders []mixer.Control, card *mixer.Card) {
	card.Controls, card.Locked, card.Fault = nil, true, c.fault
	for _, e := range c.all {
		if i := slices.IndexFunc(orders, func(order mixer.Control) bool { return order.Name == e.Name }); i >= 0 {
			if err := c.set(e, orders[i].Steps); err != nil {
				card.Fault = fmt.Sprintf("%s: %v", e.Name, err)
			}
		}
		card.Controls, card.Locked = append(card.Controls, e.Control), card.Locked && e.isLocked
	}
}

// takeMixer reports the card's mixer, and waits until that is set. It returns what carries out later orders, without waiting for any.
// A mixer that fails is no reason not to listen.
func takeMixer(card mixer.Card, name string, orders <-chan []mixer.Control, out *frameWriter) (follow func() error, err error) {
	follow = func() error { return nil }
	c, unopened := openControls(name)
	if unopened != nil && !strings.HasPrefix(name, "hw:") {
		return follow, nil //nolint:nilerr // most virtual inputs have none
	} else if unopened != nil {
		c = &controls{fault: fmt.Sprintf("its mixer does not open: %v", unopened)}
	}
	answer := func(given []mixer.Control) error {
		c.obey(given, &card)
		return out.writeJSON(frameMixerSet, card)
	}
	c.obey(nil, &card)
	if err := out.writeJSON(frameMixer, card); err != nil {
		return follow, err
	}
	return func() error {
		select {
		case given := <-orders:
			return answer(given)
		default:
			return nil
		}
	}, answer(<-orders)
}
