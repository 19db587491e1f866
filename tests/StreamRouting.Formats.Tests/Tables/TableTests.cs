using System.Text;
using CsCheck;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Tests.Tables;

public sealed class TableTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("name,km\nCafé,1.5\nB,2\n")]
    [InlineData("name,km\r\nCafé,1.5\r\nB,2")]
    [InlineData("name,km\rCafé,1.5\rB,2\r")]
    [InlineData("name;km\nCafé;1,5\nB;2\n")]
    [InlineData("name\tkm\nCafé\t1,5\nB\t2\n")]
    [InlineData("name|km\nCafé|1.5\nB|2\n")]
    [InlineData("\"name\",\"km\"\n\"Café\",\"1,5\"\n\"B\",\"2\"\n")]
    [InlineData(" Name , KM \n Café , 1.5 \n \"B\" , 2\n")]
    [InlineData("sep=;\nname;km\nCafé;1,5\nB;2\n")]
    [InlineData("Roads, as of May\n\n,,\nname,km,,\nCafé,1.5,,\n,,,\n\nB,2,,\n\n\u001A")]
    [InlineData("Title\n,,name,km\n,,Café,1.5\n,,B,2\n")]
    [InlineData("km,note,name\n1.5,\"two\nlines\",Café\n2,,B\n")]
    [InlineData("name,km\nCafé,1.5\n\uFEFFname,km\nB,2\n")]
    public void However_it_was_saved_a_table_means_the_same(string text) =>
        Assert.Equal([("Café", 1.5), ("B", 2)], Rows(folder.Write("t.csv", text)).Select(row => (row.Name, row.Km)));

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(12000, true)]
    [InlineData(1252, false)]
    public void Any_common_encoding_is_read_even_where_the_first_accent_comes_late(int codePage, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        var text = $"name,km\n{string.Concat(Enumerable.Repeat("plain,1\n", 20_000))}Café € Straße,2\n";
        File.WriteAllBytes(folder["t.csv"], [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]);

        Assert.Equal(("Café € Straße", 2, 20_002), Rows(folder["t.csv"])[^1]);
    }

    [Fact]
    public void Every_row_knows_its_line_across_blocks_titles_and_cells_of_several_lines()
    {
        var rows = Enumerable.Range(0, 9000).Select(count => $"\"row\r\n{count}\",{3 + (3 * count)}\r\n\r\n");

        Assert.All(Rows(folder.Write("t.csv", $"Title\r\nname,km\r\n{string.Concat(rows)}")), row =>
            Assert.Equal(row.Km, row.Line)
        );
    }

    [Theory]
    [InlineData("12\" culvert")]
    [InlineData("\"Old\" Road")]
    [InlineData("\"unclosed")]
    public void A_stray_quote_is_text_and_swallows_no_row(string name) =>
        Assert.Equal(
            [name, "B", "C"],
            Rows(folder.Write("t.csv", $"name,km\n{name},1\nB,2\n\"C\",3\n")).Select(row => row.Name)
        );

    [Theory]
    [InlineData("A,\"1,234\"\nB,2.5", 1234)]
    [InlineData("A,\"1,234\"\nB,\"2,5\"", 1.234)]
    [InlineData("A,\"1,234.5\"\nB,2", 1234.5)]
    [InlineData("A,\"1.234,5\"\nB,2", 1234.5)]
    [InlineData("A,1.234\nB,\"2,5\"", 1234)]
    [InlineData("A,1.234\nB,2", 1.234)]
    [InlineData("A,1 234.5\nB,2", 1234.5)]
    [InlineData("A,(1.5)\nB,2", -1.5)]
    [InlineData("A,１２．５\nB,2", 12.5)]
    [InlineData("A,322.754\nB,4.698.346", 322_754)]
    [InlineData("A,.415\nB,2", 0.415)]
    [InlineData("A,1.5E+02\nB,2", 150)]
    public void The_rest_of_a_table_settles_what_a_mark_in_a_number_means(string rows, double expected) =>
        Assert.Equal(expected, Rows(folder.Write("t.csv", $"name,km\n{rows}"))[0].Km);

    [Fact]
    public void A_column_that_a_spreadsheet_left_as_text_does_not_decide_for_the_others() =>
        Assert.Equal(322.865, Rows(folder.Write("t.csv", "name;km;length\nA;322,865;.415\nB;322,8;.697\n"))[0].Km);

    [Theory]
    [InlineData("name;km;a;b\nA;1,234;.5;2,5\n", "line 2: km is '1,234', where the comma could mark")]
    [InlineData("name;km\nA;1,234\nB;2\n", "line 2: km is '1,234', where the comma could mark decimals or thousands")]
    [InlineData("name,km\nA,1\nB,Infinity\n", "line 3: km is 'Infinity', which is not a number")]
    [InlineData("name,miles\nA,1\n", "line 1: the header has no column km")]
    [InlineData("name,km,KM\nA,1,2\n", "line 1: two columns are called 'km'")]
    [InlineData("", "line 1: the header has no column name, km")]
    public void What_cannot_be_read_is_refused_by_line_and_cause(string text, string message) =>
        Assert.Contains(
            $"t.csv, {message}",
            Assert.Throws<BadInputException>(() => Rows(folder.Write("t.csv", text))).Message
        );

    [Fact]
    public void A_row_without_end_is_refused_at_the_stated_limit()
    {
        var path = folder.Write("t.csv", $"name,km\nA,1\n{new string('x', 3 * TextWindow.MaxRowLength)}");

        Assert.Contains(
            "line 3: a row is longer than the limit",
            Assert.Throws<BadInputException>(() => Rows(path)).Message
        );
    }

    [Theory]
    [InlineData("-12", "-12")]
    [InlineData("-1.5", "-1.5")]
    [InlineData("-12 7 -3-4", "-12 7 -3-4")]
    [InlineData("'-12", "'-12")]
    [InlineData("-12 A1", "'-12 A1")]
    [InlineData("-1+2", "'-1+2")]
    public void Negative_ids_are_written_as_they_are(string text, string cell) =>
        Assert.Equal((cell, text), (FormulaGuard.Add(text), FormulaGuard.Remove(cell).ToString()));

    [Fact]
    public void Written_text_is_never_a_formula_and_reads_back_as_it_was()
    {
        var texts = Gen.Char["=+-@'\",;\t\n aé"]
            .Array[1, 6]
            .Select(letters => new string(letters).Trim())
            .Where(text => text.Length > 0);
        texts
            .List[1, 5]
            .Sample(
                names =>
                {
                    using var written = new StringWriter();
                    var csv = new CsvOutput(written, "name", "km");
                    names.ForEach(name => csv.Text(name).Number(-1).EndRow());
                    using var table = Table.Open(folder.Write("t.csv", written.ToString()), "name", "km");
                    foreach (var name in names)
                    {
                        Assert.True(table.Next());
                        Assert.DoesNotContain(table[0][0], "=+-@");
                        Assert.Equal((name, -1), (table.Text(0), table.Number(1)));
                    }
                },
                seed: "0N0XIzNsQ0O2",
                iter: 300,
                threads: 1
            );
    }

    [Theory]
    [InlineData("2024-12-25\n2025-01-02\n")]
    [InlineData("# Closed days\n25.12.2024\n\n2.1.2025")]
    [InlineData("Holiday,Date\nChristmas,25/12/2024\nBank holiday,02/01/2025\n")]
    [InlineData("2024-12-25,Christmas\n2025-01-02,Bank holiday\n")]
    public void Holidays_are_a_date_a_line_or_a_column(string text) =>
        Assert.Equal(
            [new LocalDate(2024, 12, 25), new LocalDate(2025, 1, 2)],
            HolidayFile.Read(folder.Write("h.csv", text)).Order()
        );

    [Theory]
    [InlineData("02/01/2025\n", "line 1: '02/01/2025' could have the day or the month first")]
    [InlineData("2024-12-25\n2025-13-01\n", "line 2: '2025-13-01' is not a date")]
    [InlineData("2024-13-25\n2025-01-01\n", "line 1: '2024-13-25' is not a date")]
    public void A_holiday_is_never_guessed(string text, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<BadInputException>(() => HolidayFile.Read(folder.Write("h.csv", text))).Message
        );

    private static List<(string Name, double Km, long Line)> Rows(string path)
    {
        using var table = Table.Open(path, "name", "km");
        var name = table.Column("name");
        var km = table.Column("km");
        var rows = new List<(string, double, long)>();
        while (table.Next())
        {
            rows.Add((table.Id(name), table.Number(km)!.Value, table.Line));
        }

        return rows;
    }
}
