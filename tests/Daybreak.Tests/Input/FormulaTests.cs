using Daybreak.Formulas;
using Daybreak.Input;

namespace Daybreak.Tests.Input;

public class FormulaTests
{
    [Theory]
    [InlineData("1 + 2 * 3 - 4 / 8", 6.5)]
    [InlineData("10 - 3 - 2", 5)]
    [InlineData("24 / 4 / 2", 3)]
    [InlineData("-x^2", -9)]
    [InlineData("-2^2", -4)]
    [InlineData("2^-x", 0.125)]
    [InlineData("2^-x * 16", 2)]
    [InlineData("2^-1^2", 0.5)]
    [InlineData("2^x^2", 512)]
    [InlineData("x ** 2", 9)]
    [InlineData("1 - -x", 4)]
    [InlineData(".5e1 + 1E-1 + 2.", 7.1)]
    [InlineData("2 × x − 1", 5)]
    [InlineData("(x < 3) + 2 * (x <= 3) + 4 * (x > 3) + 8 * (x >= 3) + 16 * (x == 3) + 32 * (x != 3)", 26)]
    [InlineData("x + 1 > 3", 1)]
    [InlineData("1 or 0 and 0", 1)]
    [InlineData("not x > 5 and 0", 0)]
    [InlineData("!(x > 5) && (0 | 1)", 1)]
    [InlineData("if(x > 2, 10, 20) + ifelse(0, 1, 2)", 12)]
    [InlineData("exp(log(x)) + sqrt(16) + abs(-2)", 9)]
    [InlineData("min(5, x, 4) + max(1, 2)", 5)]
    [InlineData("`x` + order", 7)]
    public void A_formula_means_what_it_does_in_R(string formula, double value) =>
        Assert.Equal(value, At(formula, 0), 1e-12);

    [Theory]
    [InlineData("switch(1, 10, 2, 20, x)", 9, 1)]
    [InlineData("switch(1, 10, 2, 20, x)", 10, 2)]
    [InlineData("switch(1, 10, 2, 20, x)", 20, 3)]
    [InlineData("linear(10, 1, 20, x, 24, 0)", 0, 1)]
    [InlineData("linear(10, 1, 20, x, 24, 0)", 15, 2)]
    [InlineData("linear(10, 1, 20, x, 24, 0)", 23, 0.75)]
    [InlineData("linear(10, 1, 20, x, 24, 0)", 99, 0)]
    public void A_formula_may_change_with_the_day(string formula, int day, double value) =>
        Assert.Equal(value, At(formula, day), 1e-12);

    [Theory]
    [InlineData("", "found the end, but wanted a number")]
    [InlineData("2 x", "at character 3, found 'x', but wanted an operator or the end. To multiply, write *")]
    [InlineData("sqrt(Herd size)", "For a space in a column's name, write _")]
    [InlineData("(1 + x", "wanted a closing bracket")]
    [InlineData("0,5 * x", "Decimals take a point")]
    [InlineData("x = 3", "To compare, write ==")]
    [InlineData("if(x = 3, 1, 2)", "To compare, write ==")]
    [InlineData("1 < x < 5", "cannot be chained")]
    [InlineData("x $ 2", "found '$'")]
    [InlineData("x 🐄", "found '🐄'")]
    [InlineData("1e999", "too large")]
    [InlineData("ordre", "Did you mean 'order'?")]
    [InlineData("sqr(x)", "Did you mean 'sqrt'?")]
    [InlineData("exp(1, 2)", "exp() takes 1 argument, not 2")]
    [InlineData("'cattle'", "can only be compared with a column")]
    [InlineData("same(x)", "belongs in a kernel")]
    [InlineData("switch(1, 10)", "switch() takes values")]
    [InlineData("switch(1, 20, 2, 10, 3)", "earliest first")]
    [InlineData("linear(10, 1, 10, 2)", "earliest first")]
    [InlineData("t < 2001-02-30", "there is no date 2001-02-30")]
    public void A_faulty_formula_names_the_place_and_the_cause(string formula, string message) =>
        Sample.AssertSays(
            Assert.Throws<DaybreakException>(() => At(formula, 0)).Message,
            "model.toml, line 7, key: ",
            message
        );

    private static double At(string formula, int day)
    {
        var scope = new FormulaScope { Names = new Dictionary<string, Expr> { ["t"] = day } };
        return ModelFile
            .FromText("parameters = { order = 4, x = 3 }")
            .Formula(new Setting("model.toml", 7, "key", formula), scope)
            .Evaluate([4, 3]);
    }
}
