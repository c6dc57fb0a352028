"""What the readers return and the analyses take."""

from spacevec_core.recording.channels import Channel, ChannelSet, Status
from spacevec_core.recording.meter_data import EventList, MeterData, RmsSeries
from spacevec_core.recording.phasor_table import PhasorTable
from spacevec_core.recording.recording import SECONDS_PER_DAY, Content, Recording

__all__ = [
    "SECONDS_PER_DAY",
    "Channel",
    "ChannelSet",
    "Content",
    "EventList",
    "MeterData",
    "PhasorTable",
    "Recording",
    "RmsSeries",
    "Status",
]
