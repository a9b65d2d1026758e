// A Pico 2 on rp2350js, with what that lacks for picoreed. pico2.py sends a line of JSON for each call, and gets one.
const fs = require('fs');
const readline = require('readline');
const { RP2350 } = require('rp2350js');

const [PSM, IO_QSPI, PLL_SYS, QMI] = [0x40018, 0x40030, 0x40050, 0x400d0]; // addresses, less 12 bits
const PULLED_UP_PINS = [5, 15]; // MIDI in, and the rescue pin
const FLASH_BYTES = 4 << 20;
const SLICE_CYCLES = 64;
const BYTE_SECONDS = 320e-6;

/** Each hook is given the peripheral's own method after the usual arguments. */
function intercept(peripheral, { read, write }) {
  const [ownRead, ownWrite] = [peripheral.readUint32.bind(peripheral), peripheral.writeUint32.bind(peripheral)];
  if (read) peripheral.readUint32 = (offset) => read(offset, ownRead) >>> 0;
  if (write) peripheral.writeUint32 = (offset, value) => write(offset, value, ownWrite);
}

function fitPll(chip) {
  const [CS, FBDIV, PRIM, LOCKED, CRYSTAL_HZ] = [0, 8, 12, 1 << 31, 12e6];
  const registers = { [CS]: 1 };
  intercept(chip.peripherals[PLL_SYS], {
    read: (offset) => registers[offset] | (offset === CS ? LOCKED : 0),
    write(offset, value) {
      registers[offset] = value;
      if (offset !== PRIM) return;
      const divider = (registers[CS] & 63) * ((value >> 16) & 7) * ((value >> 12) & 7);
      chip.clkSys = (CRYSTAL_HZ * registers[FBDIV]) / divider;
    },
  });
}

/** The UART asks DMA to take each byte, and its transmit interrupt is not stuck on. */
function fitUart(chip, uart) {
  uart.checkInterrupts = () => {
    chip.setInterrupt(uart.irq, Boolean(uart.interruptStatus & uart.interruptMask));
    if (uart.rxFIFO.empty) chip.dma_clearDREQ(uart.dreq.rx);
    else chip.dma_setDREQ(uart.dreq.rx);
  };
}

/** A serial flash chip behind the QMI's direct mode. */
function fitFlash(chip) {
  const [CSR, TX, RX] = [0, 4, 8];
  const [SELECTED, RX_EMPTY, TWO_BYTES, NO_REPLY] = [1 << 2, 1 << 16, 1 << 18, 1 << 20];
  const [PROGRAM, ERASE, READ_STATUS_2, QUAD_ENABLED, SECTOR] = [0x02, 0x20, 0x35, 2, 4096];
  const [command, replies] = [[], []];
  function finish() {
    const [operation, high, middle, low, ...data] = command.splice(0);
    const address = (high << 16) | (middle << 8) | low;
    if (operation === ERASE) chip.flash.fill(0xff, address, address + SECTOR);
    if (operation === PROGRAM) data.forEach((byte, index) => (chip.flash[address + index] &= byte));
  }
  intercept(chip.peripherals[QMI], {
    read(offset, own) {
      if (offset === RX) return replies.shift();
      return offset === CSR && replies.length ? own(offset) & ~RX_EMPTY : own(offset);
    },
    write(offset, value, own) {
      if (offset === TX) {
        command.push(value & 0xff);
        if (value & TWO_BYTES) command.push((value >> 8) & 0xff);
        if (!(value & NO_REPLY)) replies.push(command[0] === READ_STATUS_2 ? QUAD_ENABLED : 0);
      }
      if (offset === CSR && !(value & SELECTED)) finish();
      own(offset, value);
    },
  });
  intercept(chip.peripherals[IO_QSPI], { read: () => 0x200 }); // all ones would tell the ROM that a write was aborted
}

/** Gives a function that says whether core 1 is held in reset. */
function fitCoreReset(chip) {
  const [FORCE_OFF, CORE_1] = [4, 1 << 24];
  let forcedOff = 0;
  function restart() {
    const { rcpSalt, rcpSaltValid } = chip.ppb.coreState[1]; // the ROM sets these only at power-up
    chip.ppb.coreState[1] = { ...chip.ppb.makeCoreState(1), rcpSalt, rcpSaltValid };
    chip.currentCore = 1;
    chip.core[1].reset();
    chip.currentCore = 0;
    Object.assign(chip.core[1], { waiting: false, cycles: chip.core[0].cycles });
  }
  intercept(chip.peripherals[PSM], {
    read: (offset, own) => (offset === FORCE_OFF ? forcedOff : own(offset)),
    write(offset, value, own) {
      if (offset !== FORCE_OFF) return own(offset, value);
      if (forcedOff & ~value & CORE_1) restart();
      forcedOff = value;
    },
  });
  return () => forcedOff & CORE_1;
}

/** SEVONPEND, which the firmware sets on core 1: an interrupt that becomes pending ends a WFE. */
function fitWaking(chip) {
  const DMA_IRQ_1 = 11;
  const core = chip.core[1];
  const own = core.setInterrupt.bind(core);
  core.setInterrupt = (irq, value) => {
    own(irq, value);
    if (irq !== DMA_IRQ_1 || !value) return;
    if (core.waiting) core.waiting = false;
    else core.eventRegistered = true;
  };
}

class Pico2 {
  constructor(flashPath) {
    this.powerUp(fs.readFileSync(flashPath));
  }

  powerUp(flash) {
    const chip = (this.chip = new RP2350({ coreArch: 'arm' }));
    const ignore = () => {};
    const fail = (part, message) => {
      throw Error(`${part}: ${message}`);
    };
    chip.logger = { debug: ignore, info: ignore, warn: ignore, error: fail };
    const ASKED_FOR = 2; // as the watchdog's reason
    this.isRestarting = false;
    chip.watchdog.onWatchdogTrigger = () => {
      if (chip.watchdog.reason !== ASKED_FOR) fail('watchdog', 'fired');
      this.isRestarting = true;
    };
    chip.usbCtrl.onUSBEnabled = ignore; // no computer is attached
    chip.flash.set(flash);
    chip.reset();
    for (const pin of PULLED_UP_PINS) chip.gpio[pin].setInputValue(true);
    fitPll(chip);
    fitUart(chip, chip.uart[1]);
    fitFlash(chip);
    fitWaking(chip);
    this.isSecondHeld = fitCoreReset(chip);

    this.frames = []; // [seconds, word] for each that DMA has given to I2S
    const i2s = (this.i2s = chip.pio[0].machines[0]);
    const take = i2s.writeFIFO.bind(i2s);
    i2s.writeFIFO = (word) => {
      this.frames.push([chip.clock.nanos / 1e9, word >>> 0]);
      take(word);
    };
  }

  /** As the chip's own `step`, but without stepping sleeping cores and idle state machines. */
  run(seconds) {
    const { chip, i2s } = this;
    const end = chip.clock.nanos + seconds * 1e9;
    while (chip.clock.nanos < end) {
      if (this.isRestarting) return this.powerUp(chip.flash);
      const until = chip.core[0].cycles + SLICE_CYCLES;
      const start = chip.core[0].cycles;
      for (let number = 0; number < 2; number++) {
        const core = chip.core[number];
        chip.currentCore = number;
        const isHeld = number && this.isSecondHeld();
        while (!isHeld && !core.waiting && core.cycles < until) core.executeInstruction();
        core.cycles = Math.max(core.cycles, until);
      }
      chip.currentCore = 0;
      const cycles = chip.core[0].cycles - start;
      if (i2s.enabled) for (let cycle = 0; cycle < cycles; cycle++) i2s.step();
      chip.clock.tick((cycles * 1e9) / chip.clkSys);
    }
  }

  send(bytes) {
    for (const byte of bytes) {
      this.run(BYTE_SECONDS);
      this.chip.uart[1].feedByte(byte);
    }
  }

  listen(seconds) {
    this.frames = [];
    this.run(seconds);
    return this.frames;
  }

  saveFlash(path) {
    fs.writeFileSync(path, this.chip.flash.subarray(0, FLASH_BYTES));
  }
}

const pico = new Pico2(process.argv[2]);
readline.createInterface({ input: process.stdin }).on('line', (line) => {
  const [method, argument] = JSON.parse(line);
  console.log(JSON.stringify(pico[method](argument) ?? null));
});
