"""Drivers of wrapped.sv, as a user would write them."""

from cocotb.triggers import RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from bb1_tb import Driver


class Axi(Driver):
    def __init__(self, dut, clock, constants):
        super().__init__(dut, clock, constants)
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "in"), clock, dut.rst, byte_lanes=1)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "out"), clock, dut.rst, byte_lanes=1)

    async def send(self, words):
        await self.source.send(words)
        await self.source.wait()

    async def receive(self):
        return (await self.sink.recv()).tdata[0]


class Whole(Axi):
    """For an engine with no tlast, whose every word is a frame."""

    def idle(self):
        self.source.clear()


class Plain(Driver):
    def idle(self):
        self.dut.in_tvalid.value = 0
        self.dut.out_tready.value = 1

    async def send(self, words):
        for k, word in enumerate(words, 1):
            self.dut.in_tvalid.value = 1
            self.dut.in_tdata.value = word
            self.dut.in_tlast.value = k == self.constants["STIMULUS_WORDS"]
            await RisingEdge(self.clock)
        self.idle()

    async def receive(self):
        await RisingEdge(self.dut.out_tvalid)
        await RisingEdge(self.clock)
        return self.fields()

    def fields(self):
        return {"x": self.dut.x.value}


class Packed(Plain):
    def fields(self):
        return self.dut.out_tdata.value


class NoX(Plain):
    def fields(self):
        return {"n": self.dut.n.value}


class Fickle(Plain):
    calls = 0

    def fields(self):
        self.calls += 1
        return super().fields() | ({"n": self.dut.n.value} if self.calls == 1 else {})


class Forgetful(Plain):
    def fields(self):
        pass


class Typo(Plain):
    def fields(self):
        return self.dut.no_such_port


class Strict(Plain):
    def fields(self):
        raise AssertionError("irq stayed high")


class Quitter(Plain):
    def fields(self):
        import cocotb

        cocotb.pass_test()


class Crasher(Plain):
    def fields(self):
        import os

        os._exit(0)


class Frames(Driver):
    """Of kept_channel.sv."""

    def idle(self):
        self.dut.s_axis_tvalid.value = 0
        self.dut.m_axis_tready.value = 1

    async def send(self, words):
        for k, word in enumerate(words, 1):
            self.dut.s_axis_tvalid.value = 1
            self.dut.s_axis_tdata.value = word
            self.dut.s_axis_tlast.value = k == len(words)
            await RisingEdge(self.clock)
        self.idle()

    async def receive(self):
        await RisingEdge(self.dut.m_axis_tvalid)
        await RisingEdge(self.clock)
        return self.dut.m_axis_tdata.value
