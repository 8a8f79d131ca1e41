from cityhaul.sim.amounts import amount_text


def test_an_amount_has_five_figures_and_never_an_exponent_for_a_large_one():
    numbers = (28031.25875, 900.028, 1234.5, 12_345_678.9, 9999.99, 0.25, 3, 0.3 - 0.1 - 0.2)
    assert list(map(amount_text, numbers)) == ["28,031", "900.03", "1,234.5", "12,345,679", "10,000", "0.25", "3", "0"]
