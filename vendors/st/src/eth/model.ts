import {
  configOf,
  EthernetPort,
  RegisterBank,
  type ModelContext,
  type Peripheral,
  type SignalOutput,
} from "@cache-device/core/model";
import { quietly, updating } from "../support/bank.js";
import { Phy } from "./phy.js";
import { Receiver } from "./receiver.js";
import { DMA, MAC, MDIO_OPERATION, REGISTERS } from "./registers.js";
import { Transmitter } from "./transmitter.js";

export interface EthConfig {
  readonly interrupt: number;
}

const { MACCR, MACMDIOAR, MACMDIODR } = MAC;
const { DMAMR, DMAISR, DMADSR, DMACIER, DMACSR } = DMA;
const { TI, TPS, TBU, RI, RBU, RPS, FBE, AIS, NIS } = DMACSR.fields;
const { MB, MOC, RDA, PA } = MACMDIOAR.fields;

const NORMAL_EVENTS = TI.mask | TBU.mask | RI.mask;
const ABNORMAL_EVENTS = TPS.mask | RBU.mask | RPS.mask | FBE.mask;
/** The values of DMADSR's fields, besides 0 for a DMA that is stopped. */
const TRANSMIT_STATE = { reading: 3, suspended: 6 };
const RECEIVE_STATE = { waiting: 3, suspended: 4 };

/** The STM32H7's Ethernet MAC, with its DMA and the board's PHY. */
export class EthModel {
  readonly registers: Peripheral;
  readonly ethernetPort: EthernetPort;
  private readonly bank: RegisterBank;
  private readonly phy = new Phy();
  private readonly receiver: Receiver;
  private readonly transmitter: Transmitter;
  private readonly interrupt: SignalOutput;

  constructor(context: ModelContext<EthConfig>) {
    const bank = (this.bank = new RegisterBank(quietly(context), REGISTERS));
    const onChange = (): void => this.updateInterrupt();
    this.interrupt = context.signals.interrupt(configOf(context.device).interrupt).output();
    this.receiver = new Receiver(context, bank, onChange);
    this.transmitter = new Transmitter(context, bank, (frame) => this.send(frame), onChange);
    this.ethernetPort = new EthernetPort(context.clock, this.receiver);
    bank
      .onWrite(MACCR, () => this.transmitter.update())
      .onWrite(MACMDIOAR, (written) => MB.get(written) && this.accessPhy(written))
      .onWrite(DMAMR, (written) => DMAMR.fields.SWR.get(written) && this.reset())
      .onRead(DMAISR, () => Number(this.isInterrupting))
      .onRead(DMADSR, () => this.states());
    this.registers = updating(bank, () => {
      this.ethernetPort.update();
      this.updateInterrupt();
    });
  }

  private get isInterrupting(): boolean {
    return (this.bank.get(DMACSR) & this.bank.get(DMACIER) & (NIS.mask | AIS.mask)) !== 0;
  }

  /** The two summary flags latch the enabled events, and stay until software clears them. */
  private updateInterrupt(): void {
    const { bank } = this;
    const events = bank.get(DMACSR) & bank.get(DMACIER);
    if (events & NORMAL_EVENTS) bank.set(NIS, 1);
    if (events & ABNORMAL_EVENTS) bank.set(AIS, 1);
    this.interrupt.set(this.isInterrupting);
  }

  private states(): number {
    const { transmitter, receiver } = this;
    return DMADSR.encode({
      TPS: transmitter.ring.isStarted && TRANSMIT_STATE[transmitter.isBusy ? "reading" : "suspended"],
      RPS: receiver.ring.isStarted && RECEIVE_STATE[receiver.isSuspended ? "suspended" : "waiting"],
    });
  }

  private send(frame: Uint8Array): void {
    if (!this.bank.get(MACCR.fields.LM)) this.ethernetPort.transmit(frame);
    else if (this.receiver.isListening()) this.receiver.receive(frame);
  }

  private accessPhy(command: number): void {
    const { bank, phy } = this;
    const { MD } = MACMDIODR.fields;
    if (MOC.get(command) === MDIO_OPERATION.read) bank.set(MD, phy.read(PA.get(command), RDA.get(command)));
    if (MOC.get(command) === MDIO_OPERATION.write) phy.write(RDA.get(command), bank.get(MD));
  }

  private reset(): void {
    for (const register of REGISTERS) this.bank.set(register, register.reset);
    this.receiver.reset();
    this.transmitter.reset();
  }
}
