import { Result, type CacheDevice, type CacheRequest, type MaintenanceOperation } from "@cache-device/core";
import { isValidRange } from "@cache-device/core/model";
import type { Host, HostFunction } from "../host.js";
import type { Devices } from "./devices.js";
import { OPERATIONS } from "./operations.js";

const OUTSIDE = "Call the cache that covers this range. `cachedev info` shows each cache's windows.";
const FIXES = { [Result.ENOTSUP]: OUTSIDE, [Result.ERANGE]: OUTSIDE };
const ADDRESS_LIMIT = 2 ** 32;

/** Asks each ready cache of a list that is given inner first. An invalidate starts outside, or a refill could be stale. */
export function requestEach(
  devices: Devices,
  caches: readonly CacheDevice[],
  request: CacheRequest,
): number[] {
  return (request.operation === "invalidate" ? caches.toReversed() : caches)
    .filter((cache) => devices.isReady(cache))
    .map((cache) => devices.request(cache, request));
}

/** The prototype's rule: 0 if any device gave 0, or else the first error of one that covers the range. */
function resultOfRange(results: readonly number[]): number {
  if (results.includes(Result.OK)) return Result.OK;
  return results.find((result) => result !== Result.ERANGE && result !== Result.ENOSYS) ?? Result.ENOTSUP;
}

/** `<zephyr/device.h>`. */
export function deviceFunctions(devices: Devices): [string, HostFunction][] {
  const ifFound =
    (answer: (cache: CacheDevice) => number | boolean): HostFunction =>
    (name) => {
      const cache = devices.find(name);
      return Number(cache !== undefined && devices.isReady(cache) && answer(cache));
    };
  return [
    ["device_get_binding", ifFound((cache) => devices.addressOf(cache))],
    ["device_is_ready", ifFound(() => true)],
    ["__cachedev_define_device", (device) => devices.define(device)],
    ["__cachedev_init_device", (device, init) => devices.initialise(device, init)],
  ];
}

/** `<zephyr/drivers/cache_device.h>`: the RFC's calls, and those that its prototype adds. */
export function cacheDeviceFunctions(host: Host, devices: Devices): [string, HostFunction][] {
  const { board, refusals } = host;
  const onDevice = (device: number, request: CacheRequest): number =>
    device === 0 ? Result.EINVAL : devices.request(devices.get(device), request);
  const onAll = (operation: CacheRequest["operation"]): number =>
    requestEach(devices, board.deviceCaches.members, { operation }).reduce((all, result) => all | result, 0);
  const byAddress = (operation: MaintenanceOperation, address: number, size: number): number =>
    isValidRange(address, size, ADDRESS_LIMIT)
      ? resultOfRange(requestEach(devices, board.deviceCaches.members, { operation, address, size }))
      : Result.EINVAL;

  const maintenance = OPERATIONS.flatMap(({ operation, deviceName }): [string, HostFunction][] => {
    const whole = (name: string, act: HostFunction): [string, HostFunction] => [
      name,
      (device) => refusals.noteErrno(name, act(device)!, undefined),
    ];
    const ranged = (name: string, act: HostFunction, shownName = name): [string, HostFunction] => [
      name,
      (...values) => {
        const range = { base: values.at(-2)!, size: values.at(-1)! };
        return refusals.noteErrno(shownName, act(...values)!, range, FIXES);
      },
    ];
    const name = `cache_device_${deviceName}_range`;
    const asDriver: HostFunction = (device, address, size) => onDevice(device, { operation, address, size });
    const asRfc: HostFunction = (...values) => {
      const result = asDriver(...values)!;
      return result === Result.ERANGE ? Result.ENOTSUP : result;
    };
    const withoutDevice: HostFunction = (address, size) =>
      devices.hasDrivers
        ? byAddress(operation, address, size)
        : board.deviceCaches.request({ operation, address, size });
    return [
      whole(`cache_device_${deviceName}_all`, (device) => onDevice(device, { operation })),
      ranged(name, asRfc),
      ranged(`${name}_dev`, asDriver),
      ranged(`__cache_devices_${deviceName}_range`, withoutDevice, name),
      ...["data", "instr"].flatMap((side) => [
        whole(`cache_device_${side}_${deviceName}_all`, () => onAll(operation)),
        ranged(`cache_device_${side}_${deviceName}_range`, (address, size) =>
          byAddress(operation, address, size),
        ),
      ]),
    ];
  });
  return [
    ["cache_device_enable", (device) => onDevice(device, { operation: "enable" })],
    ["cache_device_disable", (device) => onDevice(device, { operation: "disable" })],
    ["cache_device_enable_all", () => onAll("enable")],
    ["cache_device_disable_all", () => onAll("disable")],
    [
      "cache_device_get_info",
      (device, info) => (device === 0 ? Result.EINVAL : devices.getInfo(devices.get(device), info)),
    ],
    ...maintenance,
  ];
}
