#!/bin/sh
# Installs system packages on Debian, Ubuntu and their derivatives. On other
# systems it prints the command that does, and fails.
#
#     install-packages.sh hdf5      what the build needs
#     install-packages.sh checks    make, and the readers that the interop tests run
#     install-packages.sh browser   Chromium, in which the report is tested
#     install-packages.sh dist      the tools that build a Debian package
#     install-packages.sh slurm     Slurm and MUNGE for with-slurm.sh, with their services left off
set -eu

# The system's name, then the names of those it derives from.
systems() {
	if [ -r /etc/os-release ]; then
		(. /etc/os-release && echo "${ID:-} ${ID_LIKE:-}")
	else
		uname -s
	fi
}

services=
case "${1:-}" in
hdf5)
	packages="libhdf5-dev pkg-config gcc libc6-dev"
	case " $(systems) " in
	*" Darwin "*) advice="brew install hdf5 pkgconf" ;;
	*" fedora "* | *" rhel "*) advice="sudo dnf install hdf5-devel pkgconf-pkg-config gcc" ;;
	*" suse "*) advice="sudo zypper install hdf5-devel pkg-config gcc" ;;
	*" arch "*) advice="sudo pacman -S hdf5 pkgconf gcc" ;;
	*" alpine "*) advice="sudo apk add hdf5-dev pkgconf build-base" ;;
	*) advice="conda install -c conda-forge hdf5 pkg-config c-compiler" ;;
	esac
	;;
checks)
	packages="make netcdf-bin hdf5-tools udunits-bin python3-h5py python3-segyio python3-xarray python3-h5netcdf"
	advice="conda install -c conda-forge make libnetcdf udunits2 h5py segyio xarray h5netcdf"
	;;
browser)
	packages="chromium"
	advice="your package manager, to put chromium on the PATH"
	;;
dist)
	packages="dpkg-dev binutils"
	advice="make dist on Debian or Ubuntu"
	;;
slurm)
	services="munge slurmctld slurmd" # each is the name of its package too
	packages="$services slurm-client"
	advice="your package manager, to install Slurm's daemons and commands, and MUNGE"
	;;
*)
	echo "usage: $0 hdf5|checks|browser|dist|slurm" >&2
	exit 2
	;;
esac

case " $(systems) " in
*" debian "* | *" ubuntu "*) ;;
*)
	echo "This needs packages that are only installed for you on Debian and Ubuntu. Run: $advice" >&2
	exit 1
	;;
esac

missing=
for package in $packages; do
	dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=
if [ "$(id -u)" -ne 0 ]; then
	if ! command -v sudo >/dev/null; then
		echo "Packages are missing and there is no sudo. As root, run: apt-get install$missing" >&2
		exit 1
	fi
	sudo=sudo
fi

# Debian starts a service on installing it, unless this file forbids that. One that is there already is the owner's choice.
policy=/usr/sbin/policy-rc.d
if [ -n "$services" ] && [ ! -e $policy ] && [ ! -L $policy ]; then
	trap '$sudo rm -f $policy' EXIT
	trap 'exit 130' INT TERM HUP
	printf '#!/bin/sh\nexit 101\n' | $sudo tee $policy >/dev/null
	$sudo chmod 755 $policy
fi

echo "Installing$missing"
# One unreachable source fails the update, though the others may hold all that is needed.
$sudo apt-get update -qq || echo "apt-get update failed; trying the lists at hand" >&2
# shellcheck disable=SC2086 # one word for each package
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=120 $missing

# Nor may the new services start at the next boot.
for service in $services; do
	case "$missing " in
	*" $service "*) $sudo /usr/sbin/update-rc.d "$service" disable ;;
	esac
done
