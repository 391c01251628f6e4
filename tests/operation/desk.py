"""A dispatcher's desk in the river town, with a clock that stands until it is set. Each road takes ten minutes."""

import time
from contextlib import ExitStack
from datetime import datetime

import river_town as town
from relief import relist

STOCK = "name,node,item,amount,unit,weight_kg\nStore,11,water,5000,l,1\nStore,11,food,100,boxes,10\n"
NEEDS = "name,node,item,amount,unit,priority\nSchool,12,water,600,l,2\nFarm,13,water,400,l,1\n"
FLEET = "name,depot,vehicle,capacity,count,shift_h,driver,contact\nLorry,Store,lorry,1000 kg,1,8,Ann,0611\n"
ISLE = "name,node,item,amount,unit\nIsle,26,water,500,l\n"
BOAT = "Boat,Store,boat,300 kg,1,8,Bo,0622\n"
VAN = "Van,Store,car,1000 kg,1,8,Vic,0633\n"


def at(time_of_day, day=0):
    hours, minutes = map(int, time_of_day.split(":"))
    return town.MIDNIGHT + 3600 * (24 * day + hours) + 60 * minutes


def clock_of(text):
    """Give the local time of the day of an instant in the API."""
    return town.local(datetime.fromisoformat(text).timestamp()).strftime("%H:%M")


def amounts(loads):
    return {each["item"]: each["amount"] for each in loads}


def names(tour):
    return [stop["name"] for stop in tour["stops"]]


class Desk:
    """Opens at 08:00. With the usual lists, the lorry loads until 08:30, and is at the school at 08:40."""

    def __init__(self, monkeypatch):
        self.now = at("08:00")
        self.client = None
        self.servers = ExitStack()
        monkeypatch.setattr(time, "time", lambda: self.now)

    def open(self, stock=STOCK, needs=NEEDS, fleet=FLEET, under_water=None):
        town.write_roads()
        town.write_forecast(under_water or {})
        relist("depots.csv", stock)
        relist("sites.csv", needs)
        if fleet:
            relist("fleet.csv", fleet)
        self.restart()

    def restart(self):
        self.servers.close()
        self.client = self.servers.enter_context(town.server(self.now))

    def set_clock(self, time_of_day, day=0):
        self.now = at(time_of_day, day)

    def get(self, path):
        reply = self.client.get(path)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def post(self, path, **body):
        reply = self.client.post(path, json=body)
        assert reply.is_success, reply.text
        return reply.json()

    def refusal(self, path, **body):
        """Ask for something that must be refused and change nothing. Return the code, or else the status."""
        seq = self.last_seq()
        reply = self.client.post(path, json=body)
        assert reply.is_client_error, reply.text
        assert self.last_seq() == seq
        return reply.json().get("code") or reply.status_code

    def last_seq(self):
        return self.get("/api/operation")["seq"]

    def undo(self, seq):
        return self.post(f"/api/events/{seq}/undo")

    def tours(self):
        return {tour["unit"]: tour for tour in self.get("/api/allocation")["tours"]}

    def give(self, unit):
        """Send a vehicle's tour of the present plan, and return its shipment's path."""
        return "/api/shipments/" + self.post("/api/shipments", offer=self.tours()[unit]["offer"])["id"]

    def tick(self, shipment, stop, when=None, **more):
        """Say that a stop was made, after setting the clock to some time."""
        if when:
            self.set_clock(when)
        return self.post(f"{shipment}/status", **{"status": "delivered", "stop": stop} | more)

    def vehicles(self):
        return {each["name"]: each for each in self.get("/api/vehicles")}

    def whereabouts(self, name):
        vehicle = self.vehicles()[name]
        return vehicle["place"], amounts(vehicle["cargo"])

    def row(self, name, item="water"):
        record = self.get("/api/operation")
        return next(row for row in record["stock"] + record["need"] if (row["name"], row["item"]) == (name, item))

    def balance(self, name, item="water"):
        """Return what is on its way, what is delivered, and what is left."""
        row = self.row(name, item)
        return row["sent"], row["delivered"], row["left"]

    def calls(self):
        """Return why each driver is to be called, by the vehicle's name."""
        return {each["tour"]: each["call"]["reason"] for each in self.get("/api/shipments") if each["call"]}
