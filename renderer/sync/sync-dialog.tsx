import { ChevronDown, Eye } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { WherryError } from '../../shared/errors.ts';
import type { SavedPlan } from '../../shared/saved-plan.ts';
import { Url } from '../../shared/url.ts';
import { call } from '../bridge.ts';
import { placePath } from '../pane/places.ts';
import { activeSide } from '../pane/store.ts';
import { attempt, notify } from '../shell/notices.ts';
import { showPanel } from '../transfers/panel-tab.ts';
import { Button } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import { MenuButton } from '../ui/menu.tsx';
import { askForText } from '../ui/text-dialog.tsx';
import type { EditedPlan } from './edited-plan.ts';
import { paneFolders } from './pane-folders.ts';
import { PlanSettings } from './plan-settings.tsx';
import { tallyText } from './plan-totals.tsx';
import { PlanView } from './plan-view.tsx';
import { forgetPlan, savePlan, useSavedPlans } from './saved-plans.ts';
import { usePlan } from './use-plan.ts';

interface SyncDialogProps {
  /** Its name is empty until it is saved. */
  readonly initial: SavedPlan;
  /** The plan is run without a look, unless something about it needs one. */
  readonly runsAtOnce: boolean;
  readonly onClose: () => void;
}

/** The settings last used between the panes, which stand until Wherry quits. */
let lastRecipe: SavedPlan | null = null;

export async function openSyncDialog(): Promise<void> {
  const folders = paneFolders();
  if (!folders) return;
  const known = [lastRecipe, ...useSavedPlans.getState().plans].find(
    (plan) => plan?.left === folders.left && plan.right === folders.right,
  );
  const direction = activeSide() === 'left' ? 'toRight' : 'toLeft';
  const initial = known ?? {
    name: '',
    ...folders,
    settings: { direction, deletes: false, byContent: false, excludes: [] },
  };
  await openDialog((close) => <SyncDialog initial={initial} runsAtOnce={false} onClose={() => close()} />);
}

export async function runSavedPlan(plan: SavedPlan): Promise<void> {
  await openDialog((close) => <SyncDialog initial={plan} runsAtOnce onClose={() => close()} />);
}

/** False if the user thought better of it. */
async function run({ plan, sides, totals }: EditedPlan, recipe: SavedPlan): Promise<boolean> {
  const { emptied } = totals;
  if (emptied) {
    const doomed = tallyText(totals[emptied === 'left' ? 'deleteLeft' : 'deleteRight']);
    const message = `This plan deletes ${doomed} in ${placePath(recipe[emptied])}, and copies nothing there. It cannot be undone.`;
    const title = `Delete every file on the ${emptied}?`;
    if (!(await confirm({ title, message, action: 'Delete them all', isDestructive: true }))) return false;
  }
  showPanel('transfers');
  attempt(() => call('sync.run', { ticket: plan.ticket, sides, mayEmpty: emptied !== null }));
  return true;
}

/** The ends of a mirror whose source is on this computer. */
function watchableEnds({ left, right, settings: { direction } }: SavedPlan): { source: string; target: string } | null {
  const [source, target] = direction === 'toLeft' ? [right, left] : [left, right];
  return direction !== 'both' && new Url(source).isLocalFile ? { source, target } : null;
}

/** Null if nothing in the plan speaks against a watch. */
function watchProblem({ isEdited, totals }: EditedPlan): string | null {
  if (isEdited) return 'A watch cannot keep unticked or reversed rows. To watch, exclude those files instead.';
  return totals.emptied && 'A watch never deletes every file of one side.';
}

function SavedPlansMenu(props: {
  recipe: SavedPlan;
  onOpen: (plan: SavedPlan) => void;
  onName: (name: string) => void;
}): ReactNode {
  const { recipe, onOpen, onName } = props;
  const plans = useSavedPlans(({ plans }) => plans);
  const submit = async (text: string): Promise<void> => {
    const name = text.trim();
    if (name === '' || name.length > 100)
      throw new WherryError('invalidName', { message: 'Give a name of 1 to 100 characters.' });
    if (name !== recipe.name && plans.some((plan) => plan.name === name)) {
      throw new WherryError('alreadyExists', { message: 'Another saved plan has this name.' });
    }
    await savePlan({ ...recipe, name });
    onName(name);
  };
  const description = 'It then runs in one step from the Tools menu or the command palette.';
  const save = (): Promise<void> =>
    askForText({ title: 'Save these settings', label: 'Name', description, text: recipe.name, action: 'Save', submit });
  const forget = (): Promise<void> => forgetPlan(recipe.name).then(() => onName(''));
  const groups = [
    plans.map((plan) => ({ title: `Open “${plan.name}”`, run: () => onOpen(plan) })),
    [
      { title: 'Save these settings…', run: save },
      ...(recipe.name ? [{ title: `Forget “${recipe.name}”`, run: forget }] : []),
    ],
  ];
  return (
    <MenuButton label="Saved plans" groups={groups}>
      <Button className="footer-start">
        Saved plans <ChevronDown size={14} aria-hidden />
      </Button>
    </MenuButton>
  );
}

function SyncDialog({ initial, runsAtOnce, onClose }: SyncDialogProps): ReactNode {
  const [recipe, setRecipe] = useState(initial);
  // Apart from the recipe, so that saving does not make the plan again.
  const [name, setName] = useState(initial.name);
  const [planning, edit] = usePlan(recipe);
  const edited = planning.state === 'ready' ? planning.edited : null;
  const ends = watchableEnds(recipe);
  const whyNoWatch = ends && edited && watchProblem(edited);
  const start = async (): Promise<void> => {
    if (edited && (await run(edited, recipe))) onClose();
  };
  const watch = async (): Promise<void> => {
    if (!ends) return;
    await call('sync.watch', { ...ends, settings: recipe.settings });
    showPanel('watches');
    onClose();
  };

  useEffect(() => {
    lastRecipe = { ...recipe, name };
  }, [recipe, name]);

  useEffect(() => {
    if (!runsAtOnce || recipe !== initial || !edited || edited.plan.problems.length + edited.undecidedCount > 0) return;
    if (edited.hasWork) {
      attempt(start);
      return;
    }
    notify(`“${name}” has nothing to do.`, { tone: 'success' });
    onClose();
  }, [edited?.plan]);

  const open = (plan: SavedPlan): void => {
    setRecipe({ ...plan });
    setName(plan.name);
  };
  return (
    <Dialog
      title={name ? `Synchronise: ${name}` : 'Synchronise'}
      size="full"
      className="sync-dialog"
      onClose={onClose}
      footer={
        <>
          <SavedPlansMenu recipe={{ ...recipe, name }} onOpen={open} onName={setName} />
          <Button onPress={onClose}>Cancel</Button>
          {ends && (
            <Button isDisabled={!edited || whyNoWatch !== null} onPress={() => attempt(watch)}>
              <Eye size={14} aria-hidden /> Synchronise and watch
            </Button>
          )}
          <Button variant="primary" isDisabled={!edited?.hasWork} onPress={() => attempt(start)}>
            Synchronise
          </Button>
        </>
      }
    >
      <PlanSettings
        recipe={recipe}
        onChange={(change) => setRecipe({ ...recipe, settings: { ...recipe.settings, ...change } })}
      />
      <PlanView planning={planning} onEdit={edit} onRetry={() => setRecipe({ ...recipe })} />
      {ends && (
        <p className="field-description">
          {whyNoWatch ?? 'A watch goes on sending changes until you stop it or quit.'}
        </p>
      )}
    </Dialog>
  );
}
