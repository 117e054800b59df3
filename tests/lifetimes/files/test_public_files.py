"""Made-up rows under the headers of public data, and three real files."""

import json
import shlex
from datetime import datetime

import pytest

from kcenter_lifetimes.files import ReadOptions, open_stream

# Each starts on 14 March 2019 at 08:05, at 40.7 N 74 W. Beside it: the id, and the flags it needs.
LOOKALIKES = {
    "old Citi Bike": (
        '"tripduration","starttime","stoptime","start station id","start station name",'
        '"start station latitude","start station longitude","end station id",'
        '"end station latitude","end station longitude","bikeid","birth year"\n'
        '600,"2019-03-14 08:05:00.0000","2019-03-14 08:15:00.4270",72,"W 52 St",40.7,-74,9,40.8,'
        "-73.9,15839,\\N",
        0,
        "",
    ),
    "Divvy": (
        "TRIP ID,START TIME,STOP TIME,BIKE ID,TRIP DURATION,FROM STATION ID,TO STATION ID,"
        "FROM LATITUDE,FROM LONGITUDE,FROM LOCATION,TO LATITUDE,TO LONGITUDE,TO LOCATION\n"
        '81,03/14/2019 08:05:00 AM,03/14/2019 08:35:00 AM,7,"1,800",1,2,40.7,-74,'
        "POINT (-74 40.7),41,-73,POINT (-73 41)",
        "81",
        "",
    ),
    "yellow taxi": (
        "VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,trip_distance,pickup_longitude,"
        "pickup_latitude,store_and_fwd_flag,dropoff_longitude,dropoff_latitude,total_amount\n"
        "2,2019-03-14 08:05:00,2019-03-14 08:25:00,1.5,-74,40.7,N,-73.9,40.8,17.05",
        0,
        "",
    ),
    "early yellow taxi": (
        "vendor_name,Trip_Pickup_DateTime,Trip_Dropoff_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat"
        "\n\nVTS,2019-03-14 08:05:00,2019-03-14 08:25:00,-74,40.7,-73.9,40.8",
        0,
        "",
    ),
    "green taxi": (
        "VendorID,lpep_pickup_datetime,Lpep_dropoff_datetime,Pickup_longitude,Pickup_latitude,"
        "Dropoff_longitude,Dropoff_latitude,Ehail_fee,Trip_type \n"
        "2,2019-03-14 08:05:00,2019-03-14 08:25:00,-74,40.7,0,0,,1,,",
        0,
        "",
    ),
    "Chicago taxi": (
        "Trip ID,Taxi ID,Trip Start Timestamp,Trip End Timestamp,Trip Seconds,Pickup Census Tract,"
        "Fare,Pickup Centroid Latitude,Pickup Centroid Longitude,Pickup Centroid Location,"
        "Dropoff Centroid Latitude,Dropoff Centroid Longitude,Dropoff Centroid  Location\n"
        "0a1,f53,03/14/2019 08:05:00 AM,03/14/2019 08:20:00 AM,900,,$7.05,40.7,-74,"
        "POINT (-74 40.7),,,",
        "0a1",
        "",
    ),
    "New York 311": (
        "Unique Key,Created Date,Closed Date,Agency Name,Location Type,Incident Zip,Due Date,"
        "Resolution Action Updated Date,X Coordinate (State Plane),Y Coordinate (State Plane),"
        "Taxi Pick Up Location,Latitude,Longitude,Location\n"
        "42,03/14/2019 08:05:00 AM,,Police,Street,10001,03/15/2019 08:05:00 AM,"
        '03/14/2019 09:00:00 AM,"1,005,409","254,678",,40.7,-74,"(40.7, -74)"',
        "42",
        "",
    ),
    "Chicago 311": (
        "SR_NUMBER,SR_TYPE,CREATED_DEPARTMENT,CREATED_DATE,LAST_MODIFIED_DATE,CLOSED_DATE,"
        "CREATED_HOUR,CREATED_DAY_OF_WEEK,X_COORDINATE,Y_COORDINATE,LATITUDE,LONGITUDE\n"
        "SR19-1,Hole,,03/14/2019 08:05:00 AM,03/16/2019 08:05:00 AM,03/15/2019 08:05:00 AM,8,5,"
        "1170000,1900000,40.7,-74",
        "SR19-1",
        "",
    ),
    "Open311": (
        '[{"service_request_id":"7","requested_datetime":"2019-03-14T08:05:00",'
        '"updated_datetime":"2019-03-15T08:05:00","lat":"40.7","long":"-74"}]',
        "7",
        "--ttl 1d",
    ),
    "storm events": (
        "BEGIN_YEARMONTH,BEGIN_DAY,BEGIN_TIME,END_YEARMONTH,END_DAY,END_TIME,EPISODE_ID,EVENT_ID,"
        "YEAR,BEGIN_DATE_TIME,CZ_TIMEZONE,END_DATE_TIME,BEGIN_RANGE,BEGIN_LOCATION,END_RANGE,"
        "BEGIN_LAT,BEGIN_LON,END_LAT,END_LON,EVENT_NARRATIVE\n"
        '201903,14,805,201903,14,5,1,77,2019,"14-MAR-19 08:05:00",EST-5,"14-MAR-19 08:45:00",1,'
        'TOWN,2,40.7,-74,40.8,-74,"Hail, 2"" wide."',
        "77",
        "--date-order dmy",
    ),
    "IBTrACS": (
        "SID,SEASON,NUMBER,BASIN,NAME,ISO_TIME,LAT,LON,WMO_WIND,USA_LAT,USA_LON\n"
        " ,Year, , , , ,degrees_north,degrees_east,kts,degrees_north,degrees_east\n"
        "2019073N,2019,1,NA,ANN,2019-03-14 08:05:00,40.7,-74, , , ",
        "ANN",
        "--ttl 1d",
    ),
    "AIS": (
        "MMSI,BaseDateTime,LAT,LON,SOG,COG,VesselName,IMO\n"
        "367000000,2019-03-14T08:05:00,40.7,-74,0.1,511,TUG,",
        0,
        "--ttl 1d",
    ),
    "Danish AIS": (
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Name,ETA,A,B\n"
        "14/03/2019 08:05:00,Class A,219000000,40.7,-74,,15/03/2019 10:00:00,1,2\n"
        "14/03/2019 08:05:00,Base Station,2190000,91,0,,,,",
        0,
        "--ttl 1d",
    ),
    "fire detections": (
        "latitude,longitude,brightness,acq_date,acq_time,daynight\n40.7,-74,310.2,2019-03-14,0805,D",
        0,
        "--ttl 1d",
    ),
    "collisions": (
        "CRASH DATE,CRASH TIME,ZIP CODE,LATITUDE,LONGITUDE,COLLISION_ID\n"
        "03/14/2019,8:05,10001,40.7,-74,5",
        "5",
        "--ttl 1d",
    ),
    "swapped": (
        "departure,arrival,lat,lon\n2019-03-14 08:05,2019-03-14 10:00,40.7,-74",
        0,
        "",
    ),
    "no length": ("start,end,lat,lon\n2019-03-14 08:05,2019-03-14 08:05,40.7,-74", 0, "--ttl 1h"),
    "no unit": ("time,trip_duration,lat,lon\n2019-03-14 08:05,60,40.7,-74", 0, "--unit s"),
    "two starts": (
        "start,created,end,lat,lon\n2019-03-14 08:05,2019-03-01,,40.7,-74",
        0,
        "",
    ),
    "two ends": (
        "start,end_east,end_west,lat,lon\n2019-03-14 08:05,2019-03-15,2019-03-18,40.7,-74",
        0,
        "--t-arr start --t-del end_west",
    ),
    "two doubts": ("time,lat,lon\n14/03/19 08:05,40.7,-74", 0, "--ttl 1d --date-order dmy"),
    "two places": (
        "time,ttl,home lat,home lon,work lat,work lon\n2019-03-14 08:05,1h,40.7,-74,1,2",
        0,
        "--columns 'home lat,home lon'",
    ),
    "few places": (
        "time,ttl,lat,lon\n2019-03-14 08:05,1h,40.7,-74" + "\n2019-03-14 08:05,1h,," * 2,
        0,
        "--skip-bad-rows",
    ),
    "mixed zones": (
        "start,end,lat,lon\n2019-03-14 08:05,2019-03-14 09:05Z,40.7,-74",
        0,
        "--timezone UTC",
    ),
    "a zone's name": (
        "start,end,lat,lon\n14 Mar 2019 08:05 CDT,,40.7,-74",
        0,
        "--timezone America/Chicago",
    ),
}


def advice_in(error, words):
    """The flags that the first command of a message adds."""
    return shlex.split(error.split("  try: kcenter ")[1].splitlines()[0])[len(words) :]


@pytest.mark.parametrize("name", LOOKALIKES)
def test_a_file_runs_at_once_or_by_following_the_advice(kcenter, tmp_path, name):
    text, label, due_flags = LOOKALIKES[name]
    (tmp_path / "in").write_text(text)
    words = ["run", "in", "-k1", "--json", "--engine=reference"]
    status, out, err = kcenter(*words)
    if due_flags:
        assert status == 2
        flags = advice_in(err, words)
        assert flags == shlex.split(due_flags), err
        status, out, err = kcenter(*words, *flags)
    assert status == 0, err
    answer = json.loads(out.splitlines()[0])
    assert datetime.fromisoformat(answer["t"][:19]) == datetime(2019, 3, 14, 8, 5)
    assert (answer["centers"], answer["locations"]) == ([label], [[40.7, -74]])


def points_of(path, **options):
    stream = open_stream(str(path), ReadOptions(**options))
    points = [stream.point(row, i) for i, row in enumerate(stream.rows)]
    return stream, [(p.id, p.t_arr, p.t_del, *p.location) for p in points]


def in_order(frame):
    """Some releases of pandas may be off in the last bit of a float."""
    frame = frame.sort_values(frame.columns[1], kind="stable")
    rows = frame.itertuples(index=False, name=None)
    return [(*row[:3], *(pytest.approx(x, abs=1e-12) for x in row[3:])) for row in rows]


def test_bike_trips_against_pandas(datasets, kcenter):
    import pandas as pd

    path, times = datasets / "events/bike-trips.csv", ["started_at", "ended_at"]
    frame = pd.read_csv(path, parse_dates=times)
    frame = frame[frame.ended_at > frame.started_at]
    stream, points = points_of(path)
    assert points == in_order(frame[["ride_id", *times, "start_lat", "start_lng"]])
    assert (stream.count, stream.left_out) == (4877, {"never active": 4})
    status, out, _ = kcenter("run", path, "-k", 5, "--every", "1d")
    assert (status, "4,877 points" in out) == (0, True)


def test_earthquakes_against_pandas(datasets):
    import pandas as pd

    path = datasets / "events/earthquakes.csv"
    frame = pd.read_csv(path, parse_dates=["time"])
    frame["end"] = frame.time + pd.Timedelta(days=1)
    due = in_order(frame[["id", "time", "end", "latitude", "longitude"]])
    assert points_of(path, ttl="1d")[1] == due and len(due) == 1386

    path = datasets / "events/earthquakes.geojson"
    frame = pd.json_normalize(json.loads(path.read_text())["features"])
    time, place = frame["properties.time"], frame["geometry.coordinates"].str
    columns = [frame.id, time, time + 86_400_000, place[1], place[0]]
    due = in_order(pd.concat(columns, axis=1, ignore_index=True))
    assert points_of(path, ttl="1d")[1] == due and len(due) == 1513
