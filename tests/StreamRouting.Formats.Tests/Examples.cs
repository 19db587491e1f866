using System.IO.Compression;
using System.Text;

namespace StreamRouting.Formats.Tests;

/// <summary>A small made-up file of each format, for tests to read and for the fuzzer to spoil.</summary>
internal static class Examples
{
    public const string PemsFiveMinutes = """
        05/01/2024 07:30:00,700001,7,10,E,ML,.5,40,100,100,.05,60,10,50,.05,60,1,10,50,.05,60,1,,,,,0
        05/01/2024 07:30:00,700002,7,10,E,ML,.5,40,0,100,.05,65,10,50,.05,65,0,10,50,.05,65,0,,,,,0
        05/01/2024 07:30:00,700003,7,10,E,OR,,10,100,20,.02,,10,20,.02,,1,,,,,0
        05/01/2024 07:30:00,700004,7,10,W,ML,.5,40,50,90,.04,,10,50,.05,,1,,,,,0

        """;

    public const string PemsRaw = """
        05/01/2024 07:30:21,700001,0,0,0,0,1,0,3,.03,0,2,.02,60,,,,,,,,,,,,
        05/01/2024 07:30:21,700002,1,.01,30,1,.01,60,,,,,,,,,,,,,,,,,,
        05/01/2024 07:30:21,700003,0,1,0,,,,,,,,,,,,,,,,,,,,,

        """;

    public const string PemsReport = """
        5 Minutes,Lane 1 Flow (Veh/5 Minutes),Lane 1 Speed (mph),Lane 2 Flow (Veh/5 Minutes),Lane 2 Speed (mph),Flow (Veh/5 Minutes),# Lane Points,% Observed
        05/01/2024 07:30,50,30,50,60,100,2,100.0
        05/01/2024 07:35,50,65,50,65,100,2,0.0

        """;

    public const string Npmrds = """
        tmc_code,measurement_tstamp,travel_time_seconds,confidence_score
        AB,2024-05-01 07:30:00,120,30
        AB,2024-05-01 07:35:00,60,10

        """;

    public const string Nyc = """
        ID,SPEED,TRAVEL_TIME,STATUS,DATA_AS_OF,LINK_ID,LINK_POINTS,ENCODED_POLY_LINE,LINK_NAME
        1,25,100,0,05/01/2024 07:30:11 AM,4600001,"40.70,-74.00 40.705,-74.00 40.71,-74.00",_flwFn`ubMg^?g^?,First
        2,0,0,-101,05/01/2024 07:30:11 AM,4600002,"40.7105,-74.00 40.72,-74.00",,Second
        3,30,60,0,05/01/2024 07:30:11 AM,4600003,"40.7,-7.4 40.705,-73.9995 40.705,-73.99",,Third

        """;

    public const string Sumo = """
        <!-- generated on 2024-05-01 11:09:25 by Eclipse SUMO -->
        <detector>
          <interval begin="0.00" end="300.00" id="e1" flow="180.00" occupancy="12.5" speed="12" harmonicMeanSpeed="10"/>
          <interval begin="01:00:00" end="01:05:00" id="e1" flow="0.00" occupancy="0.00" speed="-1.00" harmonicMeanSpeed="-1.00"/>
        </detector>
        """;

    public const string Datex3 = """
        <mc:messageContainer xmlns:mc="urn:mc" xmlns:r="urn:r" xmlns:c="urn:c"><mc:payload>
          <r:siteMeasurements><r:measurementSiteReference id="AB"/>
            <r:physicalQuantity><r:averageVehicleSpeed numberOfInputValuesUsed="3"><c:speed>120</c:speed></r:averageVehicleSpeed></r:physicalQuantity>
            <r:physicalQuantity><r:averageVehicleSpeed numberOfInputValuesUsed="1"><c:speed>40</c:speed></r:averageVehicleSpeed></r:physicalQuantity>
            <r:physicalQuantity><r:averageVehicleSpeed numberOfInputValuesUsed="0"><c:speed>-1</c:speed></r:averageVehicleSpeed></r:physicalQuantity>
            <r:physicalQuantity><r:averageVehicleSpeed><c:dataError>true</c:dataError><c:speed>5</c:speed></r:averageVehicleSpeed></r:physicalQuantity>
            <r:measurementTimeDefault><r:timeValue>2024-05-01T07:30:00Z</r:timeValue></r:measurementTimeDefault>
          </r:siteMeasurements>
          <r:siteMeasurements><r:measurementSiteReference id="BA"/>
            <r:measurementTimeDefault>2024-05-01T07:30:00Z</r:measurementTimeDefault>
            <r:travelTime><r:duration>90</r:duration></r:travelTime><r:normallyExpectedTravelTime><r:duration>60</r:duration></r:normallyExpectedTravelTime>
          </r:siteMeasurements>
        </mc:payload></mc:messageContainer>
        """;

    public const string Wide = "time;AB;BA\n21.05.2024 07:30;50,5;\n21.05.2024 07:35;48;\"61,25\"\n";

    public const string Long =
        "sensor_id,time,speed_mph,flow,occupancy\nAB,2024-05-21T07:30:00-07:00,50.5,900,0.1\nBA,5/21/2024 7:35 PM,48,,\n";

    public const string Gps =
        "vehicle_id,timestamp,lat,lon,heading,speed\nv,1716276600,34,-117.999,90,40\nv,1716276630,34,-117.995,90,40\n";

    public const string JsonLines = """
        {"sensor_id": "AB", "time": "2024-05-21T07:30:00Z", "speed_kph": 42.5, "flow": 900, "occupancy": 0.1}
        {"vehicle_id": "v", "time": "2024-05-21T07:30:00Z", "lat": 34, "lon": -118, "heading": 90, "speed_kph": 42.5}
        """;

    public const string Gpx =
        """<gpx><trk><trkpt lat="34" lon="-118"><time>2024-05-21T07:30:00Z</time><speed>9</speed></trkpt></trk></gpx>""";

    public const string Wzdx = """
        {"feed_info": {"version": "4.2"}, "type": "FeatureCollection", "features": [
          {"id": "z1", "properties": {"core_details": {"event_type": "work-zone", "direction": "eastbound", "description": "Paving"},
            "start_date": "2024-05-01T07:00:00Z", "end_date": "2024-05-02T07:00:00Z", "vehicle_impact": "all-lanes-closed"},
           "geometry": {"type": "LineString", "coordinates": [[-117.998, 34.0001], [-117.995, 34.0001], [-117.9892, 34.0001]]}}]}
        """;

    public const string Stations = """
        ID,Fwy,Dir,Abs_PM,Latitude,Longitude,Length,Type,Lanes,Name
        1,10,E,1.0,34,-118.04,,ML,4,The 12" culvert
        2,10,E,2.5,34,-118.02,,ML,4,
        3,10,E,4.0,,,,ML,4,
        4,10,E,5.0,34,-117.98,,ML,4,
        5,10,W,4.4,34.0002,-117.99,,ML,4,
        6,10,E,2.5,34,-118.02,,OR,1,
        7,5,N,20.0,33.98,-118.01,,ML,3,
        8,5,N,22.8,34.02,-118.01,,ML,3,
        9,5,S,22.0,34.01,-118.0102,,ML,3,

        """;

    public const string Tmcs = """
        tmc,road,intersection,start_latitude,start_longitude,end_latitude,end_longitude,miles,f_system,timezone_name,active_start_date
        1+1,I-90,MAIN ST,41.8,-87.70,41.8,-87.69,0.9,1,America/Chicago,2023-01-01 00:00:00-06:00
        1+1,I-90,MAIN ST,41.8,-87.70,41.8,-87.69,0.52,1,America/Chicago,2024-01-01 00:00:00-06:00
        1P1,I-90,MAIN ST,41.8,-87.69,41.8,-87.68,0.52,1,America/Chicago,null
        1+7,MAIN ST,ELM ST,41.801,-87.686,41.81,-87.686,0.62,3,America/Chicago,null

        """;

    public const string Tntp = """
        <NUMBER OF ZONES> 1
        <NUMBER OF NODES> 3
        <FIRST THRU NODE> 2
        <NUMBER OF LINKS> 3
        <END OF METADATA>
        ~ init term capacity length (km) fftt B power speed toll type ;
         1 2 1800.5 2 0 0.15 4 0 0 0.00000 ;
         2 3 900 1.5 1.090458488 0.83 5.5 0 25 1;
         3 1 900 0 3 0.15 4 0 0 1 ;

        """;

    /// <summary>Nodes 1 2 3 lie west to east, with 4 5 6 south of them.</summary>
    public const string OsmNodes = """
        <node id="1" lat="43.001" lon="7.000"/><node id="2" lat="43.001" lon="7.001"/><node id="3" lat="43.001" lon="7.002"/>
        <node id="4" lat="43.000" lon="7.000"/><node id="5" lat="43.000" lon="7.001"/><node id="6" lat="43.000" lon="7.002"/>
        """;

    public static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    public static byte[] Zip(params (string Name, byte[] Bytes)[] members)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var (name, bytes) in members)
            {
                var entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
                entry.LastWriteTime = new DateTimeOffset(2024, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using var member = entry.Open();
                member.Write(bytes);
            }
        }

        return packed.ToArray();
    }

    public static byte[] Utf8(this string text) => Encoding.UTF8.GetBytes(text);

    /// <summary>
    /// A PeMS report as a workbook: a sheet of data with real dates, and one that says which station it is of.
    /// </summary>
    public static byte[] PemsWorkbook()
    {
        const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Texts(params string[] cells) =>
            $"<row>{string.Concat(cells.Select(cell => $"<c t='inlineStr'><is><t>{cell}</t></is></c>"))}</row>";
        static byte[] Sheet(string rows) =>
            $"<worksheet xmlns='{Main}'><sheetData>{rows}</sheetData></worksheet>".Utf8();
        return Zip(
            (
                "xl/workbook.xml",
                $"""
                <workbook xmlns="{Main}" xmlns:r="{Relations}"><sheets>
                <sheet name="Report Data" sheetId="1" r:id="a"/><sheet name="PeMS Report Description" sheetId="2" r:id="b"/></sheets></workbook>
                """.Utf8()
            ),
            (
                "xl/_rels/workbook.xml.rels",
                $"""
                <Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
                <Relationship Id="a" Type="{Relations}/worksheet" Target="worksheets/1.xml"/><Relationship Id="b" Type="{Relations}/worksheet" Target="worksheets/2.xml"/>
                <Relationship Id="c" Type="{Relations}/styles" Target="styles.xml"/></Relationships>
                """.Utf8()
            ),
            (
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'><cellXfs><xf numFmtId='0'/><xf numFmtId='22' applyNumberFormat='1'/></cellXfs></styleSheet>".Utf8()
            ),
            (
                "xl/worksheets/1.xml",
                Sheet(
                    Texts("5 Minutes", "Speed (mph)", "# Lane Points", "% Observed")
                        + "<row><c s='1'><v>45413.315972222219</v></c><c><v>62.5</v></c><c><v>4</v></c><c><v>100</v></c></row>"
                )
            ),
            ("xl/worksheets/2.xml", Sheet(Texts("Report link", "?dnode=VDS&amp;station_id=717490&amp;q=speed")))
        );
    }
}
