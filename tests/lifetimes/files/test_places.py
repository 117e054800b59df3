import json

import pytest

from kcenter_lifetimes import InputError

ROME = [(41.9, 12.5)]


def places(rows):
    return [row[3] for row in rows]


@pytest.mark.parametrize(
    "text",
    [
        "t,gpsLongitude,gpsLatitude,speed\n0,12.5,41.9,3",
        "t,startlng,startlat,endlng,endlat\n0,12.5,41.9,1,2",
        "t,DropoffLat,DropoffLon,PickUpLat,PickUpLon\n0,1,2,41.9,12.5",
        "t,slat,slon,elat,elon\n0,41.9,12.5,1,2",
        "t,departure_lat,departure_lon,return_lat,return_lon\n0,41.9,12.5,1,2",
        '{"t":0,"geometry":{"x":12.5,"y":41.9}}',
        "t,mass,reclong,reclat\n0,7,12.5,41.9",
        "t,long_name,stop_lat,stop_lon\n0,Termini,41.9,12.5",
        "t,lat,lon\n0,41.9N,12.5° E",
        "t,n,shape\n0,7,POINT (12.5 41.9)",
        "t,n,the_geom\n0,7,SRID=4326;POINT Z(12.5 41.9 20)",
        "t,end_point,start_point\n0,POINT(1 2),POINT(12.5 41.9)",
        't,n,Location\n0,7,"(41.9, 12.5)"',
        't,n,lnglat\n0,7,"12.5,41.9"',
        '{"geometry":{"coordinates":["12.5","41.9"]},"properties":{"t":0}}',
        '{"t":0,"n":7,"gps":{"fix":{"lng":12.5,"lat":41.9}}}',
        '{"t":0,"n":7,"where":{"type":"Point","coordinates":[12.5,41.9]}}',
    ],
)
def test_places_on_the_globe(read, text):
    assert places(read(text, ttl="1")) == ROME
    assert read.stream.metric == "haversine"


@pytest.mark.parametrize(
    "cell",
    [
        "[1.5, -2, 3e0]",
        "[ 1.5 -2.  3. ]",
        "{1.5,-2,3}",
        "1.5 -2 3",
        "array([1.5, -2, 3])",
        "[np.float64(1.5), np.int64(-2), np.float32(3.0)]",
    ],
)
def test_a_vector_in_a_cell(read, cell):
    assert places(read(f't,tokens,text_embedding\n0,9,"{cell}"\n', ttl="1")) == [(1.5, -2, 3)]
    assert "'tokens'" in read.said and "guess" not in read.said


def test_an_embedding_beside_other_numbers(read):
    record = {"t": 0, "token_ids": [5, 6, 7], "embedding": [1, 2.5]}
    assert places(read(json.dumps(record), ttl="1")) == [(1, 2.5)]
    assert places(read(json.dumps(record), ttl="1", columns=["token_ids[2]"])) == [(7,)]
    names = ",".join(f"dim_{i}" for i in range(8))
    assert places(read(f"t,tokens,{names}\n0,99{',1' * 8}", ttl="1")) == [(1,) * 8]


def test_a_shortened_vector_is_refused(read):
    with pytest.raises(InputError, match=r"line 2, column 'vector\[2\]': '...' is not a number"):
        read("t,vector\n0,[1. 2. ... 8. 9.]\n", ttl="1")


def test_a_projected_point_is_not_on_the_globe(read):
    assert places(read("t,wkt\n0,POINT (500000 4649776)", ttl="1")) == [(500000, 4649776)]
    assert read.stream.metric == "euclidean"


def test_a_start_and_an_end_in_the_plane(read):
    assert places(read("t,end_x,end_y,start_x,start_y\n0,1,2,3,4\n", ttl="1")) == [(3, 4)]
    assert "'end_x', 'end_y' is not used" in read.said


def test_longitude_first_under_other_names(read):
    with pytest.raises(InputError, match=r"give --columns y,x$"):
        read("t,x,y\n0,-122.4,37.7\n", ttl="1", metric="haversine")
    rows = read("t,x,y\n0,-122.4,37.7\n", ttl="1", metric="haversine", columns=["y", "x"])
    assert places(rows) == [(37.7, -122.4)]


def test_off_the_globe_the_order_is_as_written(read):
    text = "t,gpsLon,gpsLat\n0,1,2\n"
    assert places(read(text, ttl="1", metric="euclidean")) == [(1, 2)]
    assert places(read(text, ttl="1", metric="euclidean", columns=["gpsLat", "gpsLon"])) == [(2, 1)]
    assert places(read("t,lon,lat\n0,1,2\n", ttl="1", metric="euclidean")) == [(2, 1)]


def test_degrees_that_may_be_something_else(read):
    read("t,lat_rad,N/S,lon_rad,E/W\n0,1,N,3,W\n", ttl="1")
    assert "radians" in read.said and "'E/W' is not used" in read.said


def test_columns_that_are_empty_at_first(read):
    text = "t,speed,wkt\n" + "0,1,\n" * 210 + "0,1,POINT (12.5 41.9)\n" * 300
    assert places(read(text, ttl="1")) == ROME * 300
    if not read.piped:
        assert read('{"t":0,"x":1}\n' * 210 + '{"t":0,"x":1,"end":5}')[-1][2] == 5


def test_odd_degrees_are_not_passed_over(read):
    with pytest.raises(InputError, match="column 'start_lng'"):
        read("t,start_lat,start_lng,fare\n0,40.7,(74.0),9\n", ttl="1")


def test_a_guess_is_called_one(read):
    assert places(read("t,vendor,fare\n0,1,7.5\n", ttl="1")) == [(1, 7.5)]
    assert "guess: 'vendor', 'fare'" in read.said


def test_rows_at_zero_are_kept_and_counted(read):
    assert len(read("t,lat,lon\n0,0,5\n1,0,0\n2,0.0,0\n", ttl="1")) == 3
    assert "2 rows at exactly (0, 0)" in read.said and "line 3" in read.said
    read("t,x,y\n0,0,0\n", ttl="1")
    assert not read.notes


def test_a_field_that_comes_late_is_named(read):
    read('{"t":0,"x":0,"y":0}\n' * 300 + '{"t":1,"x":0,"y":0,"z":9,"id":"b"}\n', ttl="1")
    assert "line 301" in read.said and "'z', 'id'" in read.said
