/** A chip on an SPI bus. It gets each frame that the master sends, of so many bits, and gives the one that it sends back. */
export type SpiDevice = (frame: number, bits: number) => number;

/** The world outside an SPI master. Until a device is connected, the master receives what it sends. */
export class SpiPort {
  private device: SpiDevice = (frame) => frame;

  connect(device: SpiDevice): void {
    this.device = device;
  }

  /** For the model: sends the low `bits` bits of `frame`, and gives as many back. */
  exchange(frame: number, bits: number): number {
    return (this.device((frame >>> 0) % 2 ** bits, bits) >>> 0) % 2 ** bits;
  }
}
