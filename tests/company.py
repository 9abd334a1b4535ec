"""A small site for tests, built through the real services."""

from datetime import timedelta
from itertools import count

from django.contrib.auth.models import Group, User

from inventory import clock
from inventory.models import CableType, Plant
from solver.models import Job, RunSettings
from solver.roles import CUTTER, Role
from solver.services.planning import approval
from solver.services.records.ordering import NewSubitem, add_subitems
from solver.services.records.stock import NewReel, receive_reels
from solver.services.running import jobs, runs
from solver.services.setup.access import save_user
from solver.services.setup.site import choose_unit

PASSWORD = "a test password"


def make_user(role, name=None):
    user, made = User.objects.get_or_create(username=name or str(role) or "roleless")
    if made:
        user.set_password(PASSWORD)
        user.save()
        if role:
            user.groups.add(Group.objects.get(name=Role(role).group_name))
    return user


def make_cutter(plant, name=CUTTER):
    user = User(username=name)
    user.set_password(PASSWORD)
    save_user(user, CUTTER, actor=None, plants=[plant])
    user.plant = plant
    return user


def fresh(row):
    return type(row).objects.get(pk=row.pk)


class Company:
    """Feet, two plants, one cable type, and the constructive method."""

    def __init__(self):
        choose_unit("ft", actor=None)
        RunSettings.objects.update_or_create(pk=1, defaults={"method": "constructive"})
        self.east = Plant.objects.create(name="East")
        self.west = Plant.objects.create(name="West")
        self.cable = CableType.objects.create(name="PULP-600")
        self.user = make_user("approver", "desk")
        self._reels, self._orders = count(1), count(1)

    def reel(self, length, plant=None, number=None, cable_type=None, **fields):
        """Numbered R1, R2…"""
        number = number or f"R{next(self._reels)}"
        new = NewReel(number, cable_type or self.cable, plant or self.east, length, **fields)
        return receive_reels([new], actor=self.user)[0]

    def subitem(self, length, lateness=0, order=None, line="1", cable_type=None, **fields):
        """Labelled SO1/1, SO2/1…"""
        want_date = clock.today() + timedelta(days=14 - 7 * lateness)
        order = order or f"SO{next(self._orders)}"
        new = NewSubitem(order, line, cable_type or self.cable, length, want_date, **fields)
        return add_subitems([new], actor=self.user)[0]

    def finish(self, run):
        """Do a run's jobs here and now, and give its first plan."""
        for job in run.jobs.order_by("pk"):
            jobs.work(job.pk)
        job = Job.objects.filter(run=run).earliest("pk")
        assert job.plan, job.error
        return job.plan

    def plan(self, cable_type=None):
        return self.finish(runs.run_now([cable_type or self.cable], actor=self.user))

    def approved(self, cable_type=None):
        return approval.approve(self.plan(cable_type), actor=self.user)
