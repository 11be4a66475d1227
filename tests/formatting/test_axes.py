from registry.formatting.axes import Axis


def test_a_scale_of_decades():
    axis = Axis.of_decades(-3, 0, 300, 0)
    assert [(round(y), label) for y, label in axis.ticks(9)] == [
        (300, "1×10⁻³"),
        (200, "0.01"),
        (100, "0.1"),
        (0, "1"),
    ]
    assert [axis.position(value) for value in (0, 5)] == [300, 0]


def test_any_decades_are_marked_at_powers_of_ten():
    for first in range(-330, 320):
        assert len(Axis.of_decades(first, first + 1, 0, 1).ticks(9)) == 2, first
    assert len(Axis.of_decades(-330, 320, 0, 1).ticks(9)) == 9


def test_a_narrow_range_is_marked_at_round_values():
    labels = [label for _x, label in Axis.around([0.11, 0.52], 0, 1, logarithmic=True).ticks(7)]
    assert labels == ["0.2", "0.3", "0.4", "0.5"]
