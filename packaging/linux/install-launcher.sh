#!/bin/sh
# Put the bundle in this folder into the current user's application menu, with its file types.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
cp "$here/anyplane.svg" "$data/icons/hicolor/scalable/apps/"
cp "$here/anyplane-types.xml" "$data/mime/packages/"
program=$(printf %s "$here/anyplane" | sed 's/\\/\\\\\\\\/g; s/["`$]/\\\\&/g; s/%/%%/g')
{
    grep -v '^Exec=' "$here/anyplane.desktop"
    printf 'Exec="%s" %%f\n' "$program"
} > "$data/applications/anyplane.desktop"
if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$data/applications"; fi
echo "Anyplane is now in the application menu."
