# shellcheck shell=bash disable=SC2034
# For $PROCESSOR: qemu with a CPU that has the baseline instructions and no more, and the page sizes
# that kernels use.
case ${PROCESSOR:?} in
aarch64) QEMU=(qemu-aarch64 -cpu cortex-a53) PAGE_SIZES=(4096 16384 65536) ;;
riscv64) QEMU=(qemu-riscv64 -cpu sifive-u54) PAGE_SIZES=(4096) ;;
ppc64le) QEMU=(qemu-ppc64le -cpu power8) PAGE_SIZES=(4096 65536) ;;
esac
